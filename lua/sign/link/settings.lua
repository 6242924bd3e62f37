-- Checks the options that say how one device uses its link.
local check = require "sign.check"
local core = require "sign.core"

---@class sign.LineSettings
---@field baud integer
---@field data_bits integer
---@field parity "N"|"E"|"O"
---@field stop_bits integer
---@field rs485 boolean
---@field id string the same for equal settings

---@class sign.LinkSettings
---@field line sign.LineSettings
---@field byte_time number seconds on the wire
---@field timeout number
---@field wait number
---@field retries integer
---@field gap number
---@field gap_after_ack number
---@field keep_open boolean
---@field hints? {timeout: string, nak: string}
---@field confirm_by_reply? function for a sign that answers
---@field trace? fun(direction: "tx"|"rx", bytes: string)

local function line_settings(definition, options)
  local baud = options.baud == nil and definition.baud or options.baud
  local mode = type(options.mode) == "string" and #options.mode == 3 and options.mode:upper() or ""
  local data_bits, parity, stop_bits = mode:match("^([5-8])([NEO])([12])$")
  if not data_bits then
    check.fail(options.mode, "mode", 'data bits, parity and stop bits, such as "8N1" or "7E2"')
  end
  local line = {
    baud = core.check_integer(baud, "baud", 1, 1e8),
    data_bits = tonumber(data_bits),
    parity = parity,
    stop_bits = tonumber(stop_bits),
    rs485 = check.type(options.rs485, "rs485", "boolean"),
  }
  line.id = ("%d %s %s"):format(line.baud, mode, tostring(line.rs485))
  return line
end

local function gaps(definition, options, endpoint)
  if options.gap ~= nil then
    return check.seconds(options.gap, "gap"), options.gap
  elseif endpoint.medium == "virtual" then
    return 0, 0
  end
  local gap = definition.gap[endpoint.medium]
  return gap, endpoint.medium == "network" and definition.gap.network_after_ack or gap
end

local function tracer(definition, options, label, load_preview)
  local own = options.trace ~= nil and check.type(options.trace, "trace", "function") or nil
  local wanted = os.getenv("SIGN_TRACE") or ""
  if wanted == "" or wanted == "0" then
    return own
  end
  return load_preview().tracer(definition, options, label, own)
end

---@param definition sign.Family
---@param options table with the defaults filled in
---@param endpoint sign.Endpoint
---@param label string
---@return sign.LinkSettings
return function(definition, options, endpoint, label, load_preview)
  local line = line_settings(definition, options)
  local bits = 1 + line.data_bits + (line.parity == "N" and 0 or 1) + line.stop_bits
  local gap, gap_after_ack = gaps(definition, options, endpoint)
  return {
    line = line,
    byte_time = endpoint.medium == "virtual" and 0 or bits / line.baud,
    timeout = check.positive_seconds(options.timeout, "timeout"),
    wait = check.seconds(options.wait, "wait"),
    retries = core.check_integer(options.retries, "retries", 0, 1000),
    gap = gap,
    gap_after_ack = gap_after_ack,
    keep_open = check.type(options.keep_open, "keep_open", "boolean"),
    hints = definition.hints,
    confirm_by_reply = definition.hints and require "sign.link.reply",
    trace = tracer(definition, options, label, load_preview),
  }
end
