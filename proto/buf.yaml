version: v2
lint:
  use: [STANDARD, COMMENT_RPC]
  except: [SERVICE_SUFFIX] # the service is wfjax.v1.Planner
breaking:
  use: [FILE]
