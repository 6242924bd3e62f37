-- Loaded before signctl, it stands in for another adapter. It carries out the request that appears
-- in the file `outside` beside the file of signs, for the sign `lobby`, and then removes that file.
local records = require "signctl.mqtt.records"
local runtime = require "sign.runtime"
local Site = require "signctl.site"

local function serve(service, path)
  local file = io.open(path)
  if not file then
    return
  end
  local asked = require("cjson").decode(file:read("*a"))
  file:close()
  assert(service.site:apply("lobby", asked))
  if service.bridge then
    service.bridge:overrule("lobby", asked.page)
  else
    records.overrule(service:heard("lobby"), asked.page)
  end
  os.remove(path)
end

local configure = Site.configure
function Site.configure(site, config)
  local service = site.host
  Site.configure = configure
  configure(site, config)
  service:spawn(function()
    while service.running > 1 do
      runtime.wait_until(runtime.now() + 0.02)
      serve(service, service.path:match("^.*/") .. "outside")
    end
  end)
end
