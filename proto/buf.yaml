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
  # The first protos named no packages. Those that are named now are the generators' own defaults.
  except:
    - FILE_SAME_CSHARP_NAMESPACE
    - FILE_SAME_GO_PACKAGE
    - FILE_SAME_JAVA_OUTER_CLASSNAME
    - FILE_SAME_JAVA_PACKAGE
    - FILE_SAME_PHP_NAMESPACE
    - FILE_SAME_RUBY_PACKAGE
