-- The bearer token of the service's HTTP side, for the service and for its clients.
local exit = require "signctl.exit"
local files = require "signctl.files"

---@param args table
---@return string? token
---@return string origin what to call it in messages
return function(args)
  if args.token_file then
    local text = exit.unless(files.read_text(args.token_file))
    return text:match("^[^\n]*"):match("^%s*(.*%S)") or "", "the token in --token-file"
  end
  local token = os.getenv("SIGN_HTTP_TOKEN")
  return token ~= "" and token or nil, "SIGN_HTTP_TOKEN"
end
