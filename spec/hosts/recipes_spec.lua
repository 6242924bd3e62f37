-- The recipes' files of signs, with the flags and the commands that stand beside them.
local Broker = require "spec.support.broker"
local Clock = require "spec.support.fake_clock"
local recipe = require "spec.support.recipe"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local Website = require "spec.support.website"

local PAGE = "docs/recipes.md"

local function signs_of(heading, replacements)
  replacements = replacements or {}
  replacements["/dev/ttyUSB0"] = "simulator"
  return recipe(heading, replacements, PAGE):match("%b{}"):sub(2, -2)
end

-- Returns the shell examples under a heading, with the test's own server in place of `address`.
local function commands_of(heading, address, own_address)
  local section = assert(shell.read_file(PAGE):match("\n## " .. heading .. "\n(.-)\n## "))
  local commands = {}
  for code in section:gmatch("```sh\n(.-)\n```") do
    table.insert(commands, (code:gsub(address:gsub("%p", "%%%0"), own_address)))
  end
  return commands
end

local function run(command, own_address)
  for line in command:gmatch("[^\n]+") do
    assert(line:find(own_address, 1, true), "this names another server: " .. line)
    shell.must("no_proxy='*' " .. line)
  end
end

local function start_with_broker(heading, broker, clock)
  local serve = commands_of(heading, "mqtt://broker", broker.url)[1]
  assert(serve:find(broker.url, 1, true))
  local flags = assert(serve:match("^signctl serve signs.lua (.*)"))
  local service = Service.start(signs_of(heading), { flags = flags, prefix = clock.prefix })
  return service, commands_of(heading, "-h broker", broker.address)
end

describe("the recipe", function()
  after_each(shell.clean_up)

  it("for two counts shows both, and dashes for one that is stale", function()
    local broker, clock = Broker.new():start(), Clock.new()
    local service, commands = start_with_broker("Two counts on one sign", broker, clock)
    run(commands[2], broker.address)
    service:await_shown("gate", "L1 14 L2 230")
    clock:advance(200, service)
    broker:publish("car-park/2", 229, true)
    service:await_shown("gate", "L1 14 L2 229")
    clock:advance(101, service)
    service:await_shown("gate", "L1 -- L2 229")
  end)

  it("for bus times shows the next bus, and none that has left", function()
    local website = Website.start()
    local function answer(status, body)
      website:set("/stop/12", Website.answer(status, body))
    end
    answer(200, '{"next": []}')
    local clock = Clock.new()
    local changes = { ["https://transit.example"] = website.url, ["poll = 30"] = "poll = 0.2" }
    local options = { prefix = clock.prefix .. " no_proxy='*'" }
    local service = Service.start(signs_of("Bus times from a URL", changes), options)
    service:await_shown("stop", "See timetable")
    answer(200, '{"next": [{"minutes": 4}, {"minutes": 19}]}')
    service:await_shown("stop", "Bus in 4 min")
    answer(200, '{"next": []}')
    service:await_shown("stop", "See timetable")
    assert.not_matches("\nstop: ", service:log())

    answer(200, '{"next": [{"minutes": 0}]}')
    service:await_shown("stop", "Bus in 0 min")
    answer(503, "")
    service:await("\nstop: ")
    assert.matches("Bus in 0 min$", (service:history("stop")))
    clock:advance(121, service)
    service:await_shown("stop", "See timetable")
  end)

  it("for several publishers gives each a turn, until it removes its page", function()
    local broker, clock = Broker.new():start(), Clock.new()
    local service, commands = start_with_broker("Pages from several publishers", broker, clock)
    local function await_turns(texts)
      for _, text in ipairs(texts) do
        clock:advance(10, service)
        service:await_shown("hall", text)
      end
    end
    service:await_shown("hall", "Welcome")
    broker:await("sign/home/status", "online")
    run(commands[2], broker.address)
    await_turns { "Washing done", "Bins tonight", "Welcome", "Washing done" }
    run(commands[3], broker.address)
    service:await_shown("hall", "Bins tonight")
    await_turns { "Welcome", "Bins tonight" }
  end)

  it("for a queue counts each press, across a restart, and goes back to 0", function()
    local heading, folder = "A queue counter", shell.folder()
    local function start()
      local flags = ("--state %s/state.json"):format(folder)
      local service = Service.start_http(signs_of(heading), { flags = flags })
      return service, commands_of(heading, "http://127.0.0.1:8080", service.url)
    end
    local service, commands = start()
    service:await_shown("queue", "0")
    run(commands[2], service.url)
    run(commands[2], service.url)
    assert.equal("0|1|2", (service:history("queue")))
    assert.equal(0, service:stop("TERM"))

    service, commands = start()
    service:await_shown("queue", "2")
    run(commands[2], service.url)
    run(commands[3], service.url)
    assert.equal("2|3|0", (service:history("queue")))
  end)

  it("for the night blanks the sign from 22:00 until 7:00", function()
    local clock = Clock.new(os.time { year = 2026, month = 12, day = 21, hour = 21, min = 55 })
    local service = Service.start(signs_of("Dark at night"), { prefix = clock.prefix })
    service:await_shown("window", "Fresh bread")
    clock:advance(5 * 60, service)
    service:await_shown("window", "")
    clock:advance(9 * 3600, service)
    service:await_shown("window", "Fresh bread")
  end)
end)
