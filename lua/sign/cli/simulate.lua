local exit = require "sign.cli.exit"
local flags = require "sign.cli.flags"
local picture = require "sign.picture"
local render = require "sign.picture.render"
local runtime = require "sign.runtime"
local Screen = require "sign.cli.screen"
local Server = require "sign.simulator.server"
local sign = require "sign"

local STDOUT = 1
local CLOCK_TICK = 0.25

-- Each returns a function that brings the output up to date, and how often to call it.

local function animate(simulator)
  local screen, play, started = Screen.new(), nil, nil
  return function(was_fed)
    if was_fed or not play then
      play, started = render.player(simulator), runtime.now()
    end
    screen:draw(play(runtime.now() - started))
  end,
    Screen.FRAME_TIME
end

local function print_changes(simulator)
  local shown = picture.still_for(simulator, STDOUT)
  return function()
    local still = picture.still_for(simulator, STDOUT)
    if still ~= shown then
      shown = still
      io.stdout:write(still)
      io.stdout:flush()
    end
  end,
    CLOCK_TICK
end

local function serve(server, simulator, trace, update, tick)
  local was_fed
  local function respond(bytes)
    local answer = simulator:feed(bytes)
    was_fed = true
    if trace then
      trace("rx", bytes)
    end
    return answer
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
]]

---@type sign.cli.Command
return {
  summary = "Be a virtual sign, for any program to talk to.",
  details = DETAILS,
  examples = {
    "signctl simulate -t m500 --listen tcp://127.0.0.1:4001",
    "signctl simulate -t signaltech -a 58 --listen pty",
  },
  configure = function(parser)
    parser:option("--listen", "pty, tcp://HOST:PORT or udp://HOST:PORT"):argname("<where>")
    flags.add_sign(parser)
    flags.add_port(parser, { "trace" })
  end,
  run = function(args)
    local options = flags.options(args)
    local simulator = sign.simulator(args.type, options)
    local where = (args.listen or "tcp://"):gsub("^(%a+://)%f[:%z]", "%1127.0.0.1")
    local server, problem, code = Server.listen(where)
    exit.unless(server, ("%s: %s"):format(where, tostring(problem)), code)
    print(server.port)
    io.stdout:flush()
    local show = picture.has_color(STDOUT) and not options.trace and animate or print_changes
    serve(server, simulator, options.trace, show(simulator))
  end,
}
