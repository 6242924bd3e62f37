local exit = require "signctl.exit"
local flags = require "signctl.cli.flags"
local picture = require "sign.preview.picture"
local runtime = require "sign.runtime"
local Screen = require "signctl.cli.screen"
local Server = require "sign.preview.server"
local sign = require "sign"

local STDOUT = 1
local CLOCK_TICK = 0.25

-- Each returns a function that brings the output up to date, and how often to call it.

local function animate(signs)
  local simulator, screen, play, started = signs[1].simulator, Screen.new(), nil, nil
  return function(was_fed)
    if was_fed or not play then
      play, started = picture.player(simulator), runtime.now()
    end
    screen:draw(play(runtime.now() - started))
  end,
    Screen.FRAME_TIME
end

local function print_changes(signs)
  local function still_of(virtual)
    return (#signs > 1 and virtual.name .. "\n" or "")
      .. picture.still_for(virtual.simulator, STDOUT)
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
  end,
    CLOCK_TICK
end

-- A sign for each address.
local function new_signs(args)
  local addresses, signs, taken = args.addr and flags.value_of(args.addr), {}, {}
  for index, addr in ipairs(type(addresses) == "table" and addresses or { args.addr or false }) do
    if taken[addr] then
      exit.refuse(("two signs cannot both have the address %s"):format(addr))
    end
    local options = flags.options(setmetatable({ addr = addr or nil }, { __index = args }))
    taken[addr], signs[index] =
      true, {
        name = ("%s %s"):format(args.type, tostring(addr)),
        simulator = sign.simulator(args.type, options),
        trace = options.trace,
      }
  end
  return signs
end

local function serve(server, signs, update, tick)
  local trace, was_fed = signs[1].trace, nil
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
    exit.unless(server:step(tick, respond))
  end
end

local DETAILS = [[
It prints its address first, and then draws what it shows, until Ctrl-C. Without
--listen it takes TCP. A host that is left out is loopback, and a port that is
left out is a free one.

A list of addresses makes a bus, with a sign at each. Every change is then drawn
as a still picture, below the name of its sign.
]]

---@type signctl.Command
return {
  summary = "Be a virtual sign, for any program to talk to.",
  details = DETAILS,
  examples = {
    "signctl simulate -t m500 --listen tcp://127.0.0.1:4001",
    "signctl simulate -t signaltech -a 58 --listen pty",
    "signctl simulate -t signaltech -a 1,2,3",
  },
  configure = function(parser)
    parser:option("--listen", "pty, tcp://HOST:PORT or udp://HOST:PORT"):argname("<where>")
    flags.add_sign(parser)
    flags.add_port(parser, { "trace" })
  end,
  run = function(args)
    local signs = new_signs(args)
    local where = (args.listen or "tcp://"):gsub("^(%a+://)%f[:%z]", "%1127.0.0.1")
    local server, problem, code = Server.listen(where)
    exit.unless(server, ("%s: %s"):format(where, tostring(problem)), code)
    print(server.port)
    io.stdout:flush()
    local is_animated = picture.has_color(STDOUT) and not args.trace and #signs == 1
    serve(server, signs, (is_animated and animate or print_changes)(signs))
  end,
}
