version: v2
lint:
  use: [STANDARD, COMMENT_RPC]
  except:
    - SERVICE_SUFFIX # the service is wfjax.v1.Planner
    # Each Strict call is another name for a call, and shares its messages.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_REQUEST_STANDARD_NAME
    - RPC_RESPONSE_STANDARD_NAME
breaking:
  use: [FILE]
