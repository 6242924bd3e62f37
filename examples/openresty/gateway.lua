-- The service's HTTP routes inside nginx. It runs no schedule: each request is sent at once, and
-- what came of it is kept in a dictionary that every worker sees. This loads in the master, so a bad
-- setting stops nginx before it listens.
local devices = require "sign.device"
local Guard = require "signctl.http.guard"
local json = require "signctl.json"
local Layer = require "sign.schedule.layer"
local picture_of = require "signctl.site.picture"
local read_config = require "signctl.config"
local request = require "signctl.site.request"
local respond = require "signctl.http.respond"
local route = require "signctl.http.routes"
local runtime = require "sign.runtime"

local function must(result, message)
  return result or error(message, 0)
end

must(json.load())
local listen = os.getenv("SIGN_GATEWAY_LISTEN")
local guard = must(Guard.new(listen, os.getenv("SIGN_GATEWAY_TOKEN"), "SIGN_GATEWAY_TOKEN"))
local config = must(read_config(os.getenv("SIGN_GATEWAY_SIGNS")))
local dictionary = ngx.shared.sign_gateway

local function recall(key)
  local text = dictionary:get(key)
  return text and json.decode(text)
end

local function remember(key, value)
  assert(dictionary:set(key, json.encode(value)))
end

local function timer_of(shown)
  return shown and (shown.request.countdown and "down" or shown.request.countup and "up")
end

-- Each returns what the sign shows now, or nil, a message and a code.

local function run_timer(entry, command)
  local timer = timer_of(recall("shown " .. entry.name))
  if not timer then
    return request.refuse_without_timer(entry)
  end
  local sent, message, code = entry.device:send(entry.device:encode(command, timer))
  local shown = recall("shown " .. entry.name) -- another request may have had the port first
  if sent and timer_of(shown) then
    Layer[command](shown, runtime.now())
  end
  return sent and shown, message, code
end

local function show(entry, asked)
  local sent, message, code = devices.deliver_fresh(entry.device, function()
    return request.encode(asked, entry) -- a clock is read again once the port is ours
  end)
  return sent and { request = asked, at = runtime.now() }, message, code
end

local backend = { config = config, refuse = function() end }

function backend.deliver(_, name, asked)
  local entry, command = config.by_name[name], asked.pause and "pause" or asked.resume and "resume"
  local shown, message, code = (command and run_timer or show)(entry, command or asked)
  if shown then
    remember("shown " .. name, shown)
  elseif code ~= "invalid" and code ~= "unsupported" then
    ngx.log(ngx.WARN, "sign ", name, ": ", message)
  end
  return { is_delivered = shown ~= nil, message = message, code = code }
end

function backend.picture(_, name)
  return picture_of(config.by_name[name], recall("shown " .. name))
end

function backend.compute(_, handle)
  return handle()
end

function backend.record(_, name, result)
  remember("result " .. name, result)
end

function backend.last(_, name)
  return recall("result " .. name)
end

function backend:problems()
  local problems = {}
  for _, entry in ipairs(config.sorted) do
    local last = self:last(entry.name)
    if last and not last.ok and last.code ~= "invalid" and last.code ~= "unsupported" then
      table.insert(problems, entry.name .. ": " .. last.message)
    end
  end
  return problems
end

-- A body in many small chunks outgrows nginx's buffer, and goes to a file.
local function read_body()
  ngx.req.read_body()
  local path = ngx.req.get_body_file()
  return path and require("signctl.files").read_bytes(path, respond.BODY_LIMIT)
    or ngx.req.get_body_data()
    or ""
end

local gateway = {}

---@param response signctl.http.Response
function gateway.answer(response)
  ngx.status = response.status
  for name, value in pairs(response.headers) do
    ngx.header[name] = value
  end
  ngx.header["Content-Length"] = #response.body
  ngx.print(response.body)
end

function gateway.serve()
  local headers = {}
  for name, value in pairs(ngx.req.get_headers(0)) do -- all, or the guards might miss one
    headers[name] = type(value) == "table" and table.concat(value, ", ") or value
  end
  local method = ngx.req.get_method()
  gateway.answer(
    route(
      backend,
      guard,
      { method = method, path = ngx.var.uri, headers = headers, body = read_body() }
    )
  )
end

---Says where it listens: once, however many workers start.
function gateway.announce()
  if not dictionary:add("announced", true) then
    return
  end
  for _, entry in ipairs(config.sorted) do
    if entry.service_keys then
      local note = "gateway: sign %s has %s, which only signctl serve obeys\n"
      io.stderr:write(note:format(entry.name, table.concat(entry.service_keys, ", ")))
    end
  end
  io.stdout:write(("The gateway is at http://%s/\n"):format(listen))
  io.stdout:flush()
end

return gateway
