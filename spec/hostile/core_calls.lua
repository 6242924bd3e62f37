-- A good call of each function in sign.core, as the text of its arguments. `prepare` makes what
-- they name. Every port is one that it opens itself.
local calls = {}

calls.prepare = [[
  core, sign = require "sign.core", require "sign"
  counter, timer, tricolor = sign.signaltech { addr = 6 }, sign.dcdigital(), sign.tricolor()
  m500 = sign.m500 { charset = "western" }
  long = sign.message()
  for _ = 1, 20 do long:red("é") end
  packet = m500:packet():file(1, long):set_image(0, sign.image { "R" }):bytes()
  request, date = counter:encode("show", 1), os.date("*t")
  terminal, port_end, path = core.open_pty()
  listener, number = core.listen("tcp", "127.0.0.1", 0)
  client = core.connect("tcp", "127.0.0.1", number)
  core.poll({ { fd = listener:fd() } }, 5)
  datagrams, alarm = core.listen("udp", "127.0.0.1", 0), core.open_alarm()
  port_end:write("some bytes")
  line = { baud = 9600, data_bits = 8, parity = "N", stop_bits = 1 }
]]

calls.arguments = {
  mark_home = "",
  on_mistake = "function() end",
  raise = "'on purpose'",
  describe = "'some\\1text'",
  printable = "'é\\n\\255'",
  unknown = "'x', 'name', { one = true, two = true }",
  check_integer = "99, 'it', 1, 2",
  check_options = "{ onw = 1 }, { one = true }",
  new_message = "",
  new_encode = "print, { show = core.families.m500.show }",
  numeral = "123456.789",
  real_numeral = "1.25, 'e', 9",
  plain_numeral = "'+1.50e1'",
  duration = "'1 hour and 30.5s'",
  expects_reply = "counter.codec, request",
  find_reply = "counter.codec, request, 'some noise', false",
  next_span = "m500.codec, 'noise' .. packet, 0, true",
  packet = "m500.codec, packet, {}",
  explain = "m500.codec, 'noise' .. packet, 0, 5",
  open_serial = "path",
  open_pty = "",
  open_alarm = "",
  look_up = "'127.0.0.2'",
  connect = "'tcp', '127.0.0.1', number",
  listen = "'udp', '127.0.0.1', 0",
  ports = "",
  poll = "{ { fd = terminal:fd() }, {} }, 0",
  monotonic_time = "",
  wall_time = "",
  read_time_zone = "",
  is_running = "print, 1",
  real_path = "'csrc'",
  is_terminal = "1",
  to_utf8 = "'UTF-16LE', ('A\\0\\0\\220'):rep(30) .. 'B'",
  read_input = "",
  ["channel.fd"] = "terminal",
  ["channel.read"] = "datagrams",
  ["channel.write"] = "terminal, 'bytes'",
  ["channel.unsent"] = "client",
  ["channel.check"] = "terminal",
  ["channel.configure"] = "port_end, line",
  ["channel.hold"] = "terminal, 0",
  ["channel.accept"] = "listener",
  ["channel.ring"] = "alarm",
  ["channel.close"] = "client",
  ["signaltech.codec"] = "{ digits = 4 }",
  ["signaltech.show"] = "counter, 12345",
  ["signaltech.status"] = "counter, 'ful'",
  ["signaltech.clear"] = "counter",
  ["signaltech.probe"] = "counter",
  ["signaltech.answer"] = "true",
  ["dcdigital.codec"] = "{ group = 'A', channel = '*', hours = 12 }",
  ["dcdigital.show"] = "timer, 1.5",
  ["dcdigital.set_clock"] = "timer, date",
  ["dcdigital.set_timer"] = "timer, 'down', 90, { hold = true }",
  ["dcdigital.run_timer"] = "timer, 'up', true",
  ["tricolor.codec"] = "{ addr = 1, width = 80, max_length = 9, replace = '?' }",
  ["tricolor.show"] = "tricolor, long",
  ["tricolor.set_clock"] = "tricolor, date",
  ["tricolor.set_flash_rate"] = "tricolor, 1",
  ["tricolor.set_speed"] = "tricolor, 1",
  ["tricolor.set_event"] = "tricolor, 1, { hour = 1, month = 2 }",
  ["m500.codec"] = "{ addr = { 1 }, effect = false, charset = 'ascii', hours = 24 }",
  ["m500.show"] = "m500, long, { file = 2 }",
  ["m500.packet"] = "m500, { 'a', 'b' }, true",
  ["m500.file_section"] = "m500, 1, long",
  ["m500.playlist_section"] = "m500, 1, { 1, 2 }",
  ["m500.schedule_section"] = "m500, 1, { days = { true }, from = 0, to = 60, files = 1 }",
  ["m500.alarm_section"] = "m500, 1, 2",
  ["m500.chime_section"] = "m500, true",
  ["m500.power_time_section"] = "m500, true, 60",
  ["m500.clock_section"] = "m500, date",
  ["m500.image_section"] = "m500, 1, sign.image { 'R' }",
  ["m500.self_test_section"] = "m500",
  ["m500.entry_count"] = "m500",
  ["m500.image"] = "{ 'R', 'G' }",
}

-- These calls are mistakes, so that the making of their errors is tried too.
calls.raises =
  { raise = true, check_integer = true, check_options = true, ["signaltech.status"] = true }

-- The Lua expression for a function, once `prepare` has run.
function calls.expression(name)
  local owner, key = name:match("^(%w+)%.(.*)$")
  return owner == "channel" and "terminal." .. key
    or owner and "core.families." .. name
    or "core." .. name
end

return calls
