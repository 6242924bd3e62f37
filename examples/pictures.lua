-- Usage: pictures.lua FOLDER
-- Draws the manual's pictures, each from the bytes that a device sent to a simulator.
local sign = require "sign"

local function draw(name, family, command)
  local simulator = sign.simulator(family)
  local device = sign[family] { port = simulator, addr = family == "signaltech" and 1 or nil }
  if type(command) == "string" then
    assert(device:show(sign.markup(command)))
  else
    assert(command(device))
  end
  local file = assert(io.open(("%s/%s.svg"):format(arg[1], name), "wb"))
  assert(file:write(simulator:render("svg")))
  assert(file:close())
end

draw(
  "readme",
  "m500",
  [[
<wipe><red>Hello <green>world
<up><yellow>LED signs
<pac_man><bright_orange>from Lua <green><symbol rocket>
<scroll><rainbow>over serial, TCP and UDP]]
)

draw("signaltech", "signaltech", function(counter)
  return counter:show(23)
end)
draw("dcdigital", "dcdigital", function(timer)
  return timer:countdown("12:34")
end)
draw(
  "tricolor",
  "tricolor",
  [[
<up><lines><green>Gate 4 to Zurich<bottom><yellow>Boarding <red><time></lines><pause 3>
<open><red><flash>Last call</flash>]]
)
draw(
  "alpha",
  "alpha",
  [[
<up><lines><green>Café open<bottom><amber>Terrace <red>21°C</lines>
<wipe><font full><rainbow>Welcome]]
)

draw("logo", "m500", function(board)
  return board:show(sign.read_image("examples/logo.png"))
end)

draw("push", "m500", "<up><green>scroll_up<down><red>scroll_down<scroll><yellow>scroll")
draw("cover", "m500", "<wipe><green>wipe<cover_up><red>cover_up<scan_line><yellow>scan_line")
draw(
  "split",
  "m500",
  "<open><green>open<interlace_to_center><red>interlace<explode><yellow>explode"
)
draw(
  "assemble",
  "m500",
  "<shoot><green>shoot<fall_and_stack><red>fall, stack<slide_in><yellow>slide_in"
)
draw("sweep", "m500", "<pac_man><green>pac_man<frame flash><red>flash")
