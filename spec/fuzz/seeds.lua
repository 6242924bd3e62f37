-- Usage: seeds.lua FOLDER
-- Gives targets a start in FOLDER/TARGET, after the bytes that choose their settings.
local core = require "sign.core"

local function plant(target, seed)
  local file = assert(io.open(("%s/%s/seed"):format(arg[1], target), "wb"))
  file:write(seed)
  file:close()
end

plant("text", "\1\0\0Grüße, 44°C 1½ 10² е\204\136\r\n🇩🇪 ﬁ")
plant("address", "rfc2217://192.168.001.050:4001/")
plant("telnet", "\1\5Hi\255\253\44\255\252\6a\255\255\255\250\44\101\0\0\37\128\255\240")
for family in pairs(core.families) do
  local seeds = require("spec.families." .. family .. ".hostile").seeds
  assert(seeds[family], family .. " has no seed for its decoder")
  for target, seed in pairs(seeds) do
    plant(target, seed)
  end
end
