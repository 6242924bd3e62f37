-- Ports that are written in Lua: a user's own transport, and a simulator.
local check = require "sign.check"
local core = require "sign.core"

---What a user may give as `port`; the manual has its contract.
---@class sign.Transport
---@field write fun(self, bytes: string, seconds: number): any, string?, string?
---@field read? fun(self, seconds: number): string?, string?, string?
---@field open? fun(self, seconds: number): any, string?, string?
---@field close? fun(self)
---@field name? string for messages

local custom = {}

local STEPS = { "open", "prepare", "write", "drain", "check", "read", "close" }
local KEPT_CODES = { timeout = true, busy = true }

local function succeed()
  return true
end

local function new_endpoint(name, medium, key, steps)
  for _, step in ipairs(STEPS) do
    steps[step] = steps[step] or succeed
  end
  return { name = name, medium = medium, key = key, connection = steps }
end

local function result(action, value, message, code)
  if value then
    return true
  end
  local cause = message ~= nil and tostring(message) or "it returned nothing, and not true"
  return nil, ("the port's %s failed: %s"):format(action, cause), KEPT_CODES[code] and code or "io"
end

local function wrap(port)
  local steps = {}
  local is_open = false

  function steps.open(_, now, deadline)
    if not port.open then
      is_open = true
      return true
    end
    local opened, message, code = result("open", port:open(deadline - now))
    is_open = opened == true
    return opened, message, code
  end

  function steps.write(_, now, deadline, bytes)
    return result("write", port:write(bytes, math.max(0, deadline - now)))
  end

  function steps.read(_, now, deadline)
    local bytes, message, code = port:read(math.max(0, deadline - now))
    if bytes or message == nil or code == "timeout" then
      return check.type(bytes or "", "what read returns", "string")
    end
    return result("read", nil, message, code)
  end

  function steps.close()
    if is_open and port.close then
      is_open = false
      port:close()
    end
    return true
  end

  return steps
end

local function from_transport(port)
  check.type(port.write, "a transport's write", "function")
  for _, name in ipairs { "read", "open", "close" } do
    if port[name] ~= nil then
      check.type(port[name], "a transport's " .. name, "function")
    end
  end
  local name = type(port.name) == "string" and port.name or "a custom port"
  return new_endpoint(name, port.read and "custom" or "write-only", port, wrap(port))
end

---A simulator answers at once or never, so nothing waits.
---@param simulator sign.Simulator
---@param after_write? fun(): true?, string?, sign.Code? gives the write's result
---@return sign.Endpoint
function custom.simulator(simulator, after_write)
  local steps = {}
  local answer = ""

  function steps.write(_, _, _, bytes)
    answer = answer .. simulator:feed(bytes)
    if after_write then
      return after_write()
    end
    return true
  end

  function steps.read()
    local bytes = answer
    answer = ""
    return bytes
  end

  return new_endpoint("a simulator", "virtual", simulator, steps)
end

---@param port any a `port` option that is no string
---@return sign.Endpoint
function custom.endpoint(port)
  if type(port) ~= "table" then
    check.fail(port, "port", "a path, a URL, a simulator or a transport table")
  end
  if rawget(port, "is_simulator") then
    return custom.simulator(port)
  end
  return from_transport(port)
end

---Raises for a name that is no port. The environment is no mistake in the program, so a name from
---there gives a port that fails to open.
---@param name string
---@param problem string
---@param is_from_environment boolean
---@return sign.Endpoint
function custom.unusable(name, problem, is_from_environment)
  local function open()
    return nil, "SIGN_PORT is no port: " .. problem, "io"
  end
  if not is_from_environment then
    core.raise(("bad port %s: %s"):format(core.describe(name), problem))
  end
  return new_endpoint(core.describe(name), "virtual", open, { open = open })
end

return custom
