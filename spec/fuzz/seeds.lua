-- Usage: seeds.lua FOLDER
-- Gives each target a start in FOLDER/TARGET, after the bytes that choose its settings.
local sign = require "sign"

local counter, timer = sign.signaltech { addr = 6 }, sign.dcdigital()
local tricolor, m500 = sign.tricolor(), sign.m500 { addr = 1 }
local packet = m500:packet():set_clock(0):file(1, sign.markup("<up><red>a<time><pause 2><wipe>b"))
packet:set_playlist(0, { 1, 2 }):set_schedule(1, { files = 1 }):set_alarm(1, 2):set_chime(true)

for target, seed in pairs {
  signaltech = "\3\1" .. counter:encode("status", "closed") .. "\22\22\2\6\3" .. counter:encode(
    "show",
    1
  ),
  dcdigital = "\1" .. timer:encode("show", 1.5) .. timer:encode("set_clock", 0) .. timer:encode(
    "countup"
  ),
  tricolor = "\1"
    .. tricolor:encode("show", sign.markup("<up><red>a<time><pause 1>"))
    .. tricolor:encode("set_clock", 0)
    .. tricolor:encode("set_event", 1, { hour = 1 }),
  m500 = "\1\1" .. packet:set_on_time("8:00"):set_image(0, sign.image { "RG" }):bytes(),
  reply = "\6\3\1\2" .. counter:encode("status", "closed") .. "\22\22\2\6\3",
  text = "\1\0\0Grüße, 44°C 1½ 10² е\204\136\r\n🇩🇪 ﬁ",
  message = "\10\4\15\0\0\5\16\0\2\0\17\0",
} do
  local file = assert(io.open(("%s/%s/seed"):format(arg[1], target), "wb"))
  file:write(seed)
  file:close()
end
