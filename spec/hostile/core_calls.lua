-- A good call of each function in sign.core, as the text of its arguments. `prepare` makes what
-- they name. Every port is one that it opens itself.
local calls = {}

calls.prepare = [[
  counter = signaltech
  long = sign.message()
  for _ = 1, 20 do long:red("é") end
  packet = m500:packet():file(1, long):set_image(0, sign.image { "R" }):bytes()
  request, date = counter:encode("show", 1), os.date("*t")
  terminal, port_end, path = core.open_pty()
  listener, number = core.listen("tcp", "127.0.0.1", 0)
  client = core.new_connection(core.endpoint("tcp://127.0.0.1:" .. number))
  client:open(0, 1)
  core.poll({ { fd = listener:fd() } }, 5)
  datagrams, alarm = core.listen("udp", "127.0.0.1", 0), core.open_alarm()
  port_end:write("some bytes")
  poller, link = core.open_poller(), core.new_link { medium = "tcp" }
  link:begin(0, 0)
]]

calls.arguments = {
  set_library_folder = "",
  on_mistake = "function() end",
  raise = "'on purpose'",
  describe = "'some\\1text'",
  printable = "'é\\n\\255'",
  unknown = "'x', 'name', { one = true, two = true }",
  check_integer = "99, 'it', 1, 2",
  check_options = "{ onw = 1 }, { one = true }",
  image = "{ 'R', 'G' }",
  check_open = "counter",
  raw_bytes = "counter, ''",
  numeral = "123456.789",
  real_numeral = "1.25, 'e', 9",
  plain_numeral = "'+1.50e1'",
  duration = "'1 hour and 30.5s'",
  check_seconds = "1.5, 'it'",
  find_reply = "counter.codec, request, 'some noise'",
  next_span = "m500.codec, 'noise' .. packet, 0, true",
  packet = "m500.codec, packet, {}",
  explain = "m500.codec, 'noise' .. packet, 0, 5",
  options = "counter.family, { addr = 1 }, true",
  new_rules = "counter.settings, counter.family, { medium = 'tcp' }",
  new_link = "{ medium = 'udp' }",
  new_connection = "{ medium = 'serial', name = path }",
  endpoint = "'rfc2217://127.0.0.001:4001/'",
  open_poller = "",
  open_pty = "",
  open_alarm = "",
  look_up = "'127.0.0.2'",
  listen = "'udp', '127.0.0.1', 0",
  ports = "",
  poll = "{ { fd = terminal:fd() }, {} }, 0",
  monotonic_time = "",
  wall_time = "",
  read_time_zone = "",
  local_seconds = "86400",
  is_running = "print, 1",
  port_key = "{ name = 'csrc' }",
  has_interrupt_handler = "",
  is_terminal = "1",
  stop_echo = "",
  restore_echo = "",
  to_utf8 = "'UTF-16LE', ('A\\0\\0\\220'):rep(30) .. 'B'",
  read_input = "",
  ["channel.fd"] = "terminal",
  ["channel.read"] = "datagrams",
  ["channel.write"] = "terminal, 'bytes'",
  ["channel.watch"] = "poller, terminal:fd(), 'read'",
  ["channel.ready"] = "poller",
  ["channel.accept"] = "listener",
  ["channel.signal"] = "alarm",
  ["channel.close"] = "datagrams",
  ["connection.losses"] = "client",
  ["connection.held"] = "client, 1",
  ["connection.mode"] = "client",
  ["link.begin"] = "link, 1, 0",
  ["link.failed_by_sign"] = "link, counter.rules",
  advance = "{ machine = link, connection = client }, "
    .. "{ device = counter, codec = counter.codec, bytes = request }, core.monotonic_time",
  ["link.closed"] = "link, 1",
  ["link.state"] = "link",
  ["link.pace"] = "link, link:pace()",
}

for step in ("open prepare write read inspect close"):gmatch("%a+") do
  calls.arguments["connection." .. step] = "client, 1, 1, request, counter.rules"
end

-- An object of each class.
calls.objects = { channel = "terminal", link = "link", connection = "client" }

-- These calls are mistakes, so that the making of their errors is tried too.
calls.raises = { raise = true, check_integer = true, check_options = true }

-- A family's own folder has its calls, and the options of a device that goes by the family's name.
local opening = 'core, sign = require "sign.core", require "sign"\n'
for family in pairs(require("sign.core").families) do
  local own = require("spec.families." .. family .. ".hostile")
  opening = opening .. ("%s = sign.%s %s\n"):format(family, family, own.options)
  calls.arguments[family .. ".vocabulary"] = ""
  for name, arguments in pairs(own.arguments) do
    calls.arguments[family .. "." .. name] = arguments
    calls.raises[family .. "." .. name] = own.raises and own.raises[name]
  end
end
calls.prepare = opening .. calls.prepare

-- The Lua expression for a function, once `prepare` has run.
function calls.expression(name)
  local owner, key = name:match("^(%w+)%.(.*)$")
  return calls.objects[owner] and calls.objects[owner] .. "." .. key
    or owner and "core.families." .. name
    or "core." .. name
end

return calls
