-- A user's own transport table, as a connection.
local check = require "sign.check"
local runtime = require "sign.runtime"

---What a user may give as `port`. This interface is public. A failure is nil, message and, if it
---was one, "timeout".
---@class sign.Transport
---Returns true once all the bytes have left.
---@field write fun(self, bytes: string, seconds: number): any, string?, string?
---Returns the bytes that have come, as soon as there are any; "" if none come in that time, which
---may be 0. A sign that answers needs it.
---@field read? fun(self, seconds: number): string?, string?, string?
---Returns true. It is called before the first packet, and again after a failure.
---@field open? fun(self, seconds: number): any, string?, string?
---@field close? fun(self)
---@field name? string for messages

local custom = {}

local KEPT_CODES = { timeout = true, busy = true }

local function result(action, value, message, code)
  if value then
    return value
  end
  local cause = message ~= nil and tostring(message) or "it returned nothing, and not true"
  return nil, ("the port's %s failed: %s"):format(action, cause), KEPT_CODES[code] and code or "io"
end

local function seconds_until(deadline)
  return math.max(0, deadline - runtime.now())
end

local function wrap(port)
  local connection, closed = {}, false

  function connection.write(_, bytes, deadline)
    if closed then
      return result("write", nil, "it is closed")
    end
    return result("write", port:write(bytes, seconds_until(deadline)))
  end

  connection.read = port.read
    and function(_, deadline)
      if closed then
        return result("read", nil, "it is closed")
      end
      local bytes, message, code = port:read(seconds_until(deadline))
      if not bytes and (message == nil or code == "timeout") then
        return ""
      end
      return result(
        "read",
        bytes and check.type(bytes, "what read returns", "string"),
        message,
        code
      )
    end

  function connection.close()
    closed = true
    if port.close then
      port:close()
    end
  end

  return connection
end

---@param port sign.Transport
---@return sign.Endpoint
function custom.endpoint(port)
  check.type(port.write, "a transport's write", "function")
  for _, name in ipairs { "read", "open", "close" } do
    if port[name] ~= nil then
      check.type(port[name], "a transport's " .. name, "function")
    end
  end
  local name = type(port.name) == "string" and port.name or "a custom port"
  local endpoint = { name = name, medium = "network" }

  function endpoint.key()
    return port
  end

  function endpoint.open(settings)
    if not port.open then
      return wrap(port)
    end
    local opened, message, code = result("open", port:open(settings.timeout))
    return opened and wrap(port), message, code
  end

  return endpoint
end

return custom
