local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local picture = require "sign.preview.picture"
local runtime = require "sign.runtime"
local Screen = require "signctl.cli.screen"
local Server = require "sign.preview.server"
local sign = require "sign"

local STDOUT = 1
local CLOCK_TICK = 0.25

-- `animate` and `print_changes` each return a function that brings the output up to date.

local function animate(simulator)
  local screen = Screen.new()
  local play, started_at
  return function(was_fed)
    if was_fed or not play then
      play = picture.player(simulator)
      started_at = runtime.now()
    end
    screen:draw(play(runtime.now() - started_at))
  end
end

local function print_changes(signs)
  local function still_of(virtual)
    local title = #signs > 1 and virtual.name .. "\n" or ""
    return title .. picture.still_for(virtual.simulator, STDOUT)
  end
  local shown = {}
  for index, virtual in ipairs(signs) do
    shown[index] = still_of(virtual)
  end
  return function()
    for index, virtual in ipairs(signs) do
      local still = still_of(virtual)
      if still ~= shown[index] then
        shown[index] = still
        io.stdout:write(still)
        io.stdout:flush()
      end
    end
  end
end

local function new_sign(args, addr)
  local options = flags.options(setmetatable({ addr = addr }, { __index = args }))
  return {
    name = ("%s %s"):format(args.type, tostring(addr)),
    simulator = sign.simulator(args.type, options),
    trace = options.trace,
  }
end

-- A sign for each address.
local function new_signs(args)
  local addresses = args.addr and flags.value_of(args.addr)
  if type(addresses) ~= "table" then
    return { new_sign(args, args.addr) }
  end
  local signs = {}
  local is_taken = {}
  for index, addr in ipairs(addresses) do
    if is_taken[addr] then
      exit.refuse(("two signs cannot both have the address %s"):format(addr))
    end
    is_taken[addr] = true
    signs[index] = new_sign(args, addr)
  end
  return signs
end

local function listen(where)
  where = where:gsub("^(%a+://)%f[:%z]", "%1127.0.0.1")
  local server, problem, code = Server.listen(where)
  return exit.unless(server, ("%s: %s"):format(where, tostring(problem)), code)
end

local function serve(server, signs, update, interval)
  local trace = signs[1].trace
  local was_fed = false
  local function respond(bytes)
    local answers = {}
    for index, virtual in ipairs(signs) do
      answers[index] = virtual.simulator:feed(bytes)
    end
    was_fed = true
    if trace then
      trace("rx", bytes)
    end
    return table.concat(answers)
  end
  while true do
    update(was_fed)
    was_fed = false
    exit.unless(server:step(interval, respond))
  end
end

local function run(args)
  local signs = new_signs(args)
  local server = listen(args.listen or "tcp://")
  print(server.port)
  io.stdout:flush()
  if picture.has_color(STDOUT) and not args.trace and #signs == 1 then
    serve(server, signs, animate(signs[1].simulator), Screen.FRAME_TIME)
  else
    serve(server, signs, print_changes(signs), CLOCK_TICK)
  end
end

local DETAILS = [[
It prints its address first, and then draws what it shows, until Ctrl-C. Without
--listen it takes TCP. A host that is left out is loopback, and a port that is
left out is a free one.

With a list of addresses, it acts as several signs on one cable. Every change is
then drawn as a still picture, below the name of its sign.
]]

---@type signctl.Command
return {
  name = "simulate",
  summary = "Be a virtual sign, for any program to talk to.",
  details = DETAILS,
  examples = {
    "signctl simulate -t m500 --listen tcp://127.0.0.1:4001",
    "signctl simulate -t signaltech -a 58 --listen pty",
    "signctl simulate -t signaltech -a 1,2,3",
  },
  flags = {
    { name = "listen", value = "where", help = "pty, tcp://HOST:PORT or udp://HOST:PORT" },
  },
  groups = { flags.SIGN, flags.port { "trace" } },
  run = run,
}
