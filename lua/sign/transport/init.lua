-- From the `port` option to an endpoint: something that can be opened. No I/O happens here.
local check = require "sign.check"
local core = require "sign.core"

---An open port. Deadlines are on the clock of `runtime.now`; failures are nil, message, code.
---@class sign.Connection
---@field write fun(self, bytes: string, deadline: number): true?, string?, sign.Code?
---@field read? fun(self, deadline: number): string?, string?, sign.Code? "" at the deadline
---@field close fun(self)
---@field drain? fun(self, deadline: number): true?, string?, sign.Code? until all has left
---@field is_stuck? fun(self): boolean the other end has not taken all that was written
---@field configure? fun(self, line: sign.LineSettings): true?, string?, sign.Code?
---@field hold? fun(self, seconds: number): number puts off closing; says by how long
---@field park? fun(self): any hands it to the host's pool; it cannot outlive its command
---@field reopen_pause? number how long to leave the port to others after closing it
---@field accepted? true the other end has been seen to take a packet
---@field started_at? number when opening began, not counting a name's look-up

---@class sign.Endpoint
---@field name string for messages
---@field medium "serial"|"network"|"virtual"
---@field key fun(): any the same for every name of one port
---@field open fun(settings: sign.LinkSettings, memory: table): sign.Connection?, string?, sign.Code?
---@field retries? integer in place of the device's
---@field on_refusal? fun(message: string)

local transport = {}

local NAME_LIMIT = 4096

local function unusable(name, problem)
  return {
    name = name,
    medium = "virtual",
    key = function()
      return name
    end,
    open = function()
      return nil, problem, "io"
    end,
  }
end

-- Returns an endpoint, or nil and a problem.
local function from_string(port, definition, options, sign_name, load_preview)
  if port == "preview" then
    return load_preview().endpoint(definition, options, sign_name, true)
  elseif port == "" or #port > NAME_LIMIT or port:find("%c") then
    return nil, "a port's name cannot be empty, longer than a path, or hold control characters"
  elseif port:find("^%a[%w+]*://") then
    return require("sign.transport.network").endpoint(port, definition.network_port)
  elseif port:find("^[%w.-]+:%d+$") or port:find("^%d+%.%d+%.%d+%.%d+$") then
    return nil, "a network port begins with tcp:// or udp://"
  end
  return require("sign.transport.serial").endpoint(port)
end

local function from_environment(definition, options, sign_name, load_preview)
  local port = os.getenv("SIGN_PORT") or ""
  if port == "" then
    return load_preview().endpoint(definition, options, sign_name, false)
  end
  -- The environment is no mistake in the program, so this does not raise.
  local endpoint, problem = from_string(port, definition, options, sign_name, load_preview)
  return endpoint or unusable(core.describe(port), "SIGN_PORT is no port: " .. problem)
end

---@param definition sign.Family
---@param options table with the defaults filled in
---@param sign_name string
---@return sign.Endpoint
function transport.endpoint(definition, options, sign_name, load_preview)
  local port = options.port
  if port == nil then
    return from_environment(definition, options, sign_name, load_preview)
  elseif type(port) == "table" then
    local kind = rawget(port, "is_simulator") and "simulated" or "custom"
    return require("sign.transport." .. kind).endpoint(port)
  elseif type(port) ~= "string" then
    check.fail(port, "port", "a path, a URL, a simulator or a transport table")
  end
  local endpoint, problem = from_string(port, definition, options, sign_name, load_preview)
  return endpoint or core.raise(("bad port %s: %s"):format(core.describe(port), problem))
end

return transport
