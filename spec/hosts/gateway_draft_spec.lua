-- The routes that feed the gateway's page.
local core = require "sign.core"
local Gateway = require "spec.support.gateway"
local Peer = require "spec.support.peer"
local shell = require "spec.support.shell"
local sign = require "sign"

local function choices_of(gateway, name)
  return gateway:request("GET", ("/signs/%s/page/choices"):format(name)).json
end

local function draft_of(gateway, name, text)
  local response = gateway:request("POST", ("/signs/%s/page/draft"):format(name), text)
  assert.equal(200, response.status, response.body)
  return response.json
end

local function tags_of(groups)
  local tags = {}
  for _, group in ipairs(groups) do
    tags[group.title] = {}
    for index, choice in ipairs(group.choices) do
      tags[group.title][index] = choice.tag
    end
  end
  return tags
end

describe("the gateway's choices", function()
  after_each(shell.clean_up)

  it("are what each sign has, once each, in the sign's order", function()
    local gateway = Gateway.start()
    local lobby = tags_of(choices_of(gateway, "lobby").groups)
    assert.same({ 16, 25, 7, 30 }, { #lobby.Colours, #lobby.Effects, #lobby.Fonts, #lobby.Symbols })
    assert.same({ "<red>", "<bright_red>" }, { lobby.Colours[1], lobby.Colours[2] })
    assert.matches("<wipe>.*<frame flash>", table.concat(lobby.Effects))
    assert.not_matches("<lines>", table.concat(lobby.More))
    local shop = tags_of(choices_of(gateway, "shop").groups)
    assert.same({ 3, false }, { #shop.Colours, shop.Symbols ~= nil })
    assert.matches("<lines>", table.concat(shop.More))
    local words = { "FULL", "OPEN", "CLOSED" }
    assert.same({ words = words, timer = false }, choices_of(gateway, "spaces"))
    assert.same({ timer = true }, choices_of(gateway, "timer"))
  end)

  it("have a picture for every colour and effect of every family", function()
    local signs = ""
    for name, family in pairs(core.families) do
      local entry = ('%s = {family = %q, port = "simulator"},'):format(name, name)
      signs = signs .. (next(family.vocabulary()) and entry or "")
    end
    local gateway, file = Gateway.start { signs = signs }, shell.folder() .. "/all.xml"
    for name in signs:gmatch("(%w+) = {") do
      local groups, pictures = choices_of(gateway, name).groups, {}
      assert.same({ "Colours", "Effects" }, { groups[1].title, groups[2].title })
      for index = 1, 2 do
        for _, choice in ipairs(groups[index].choices) do
          assert.matches("<path stroke", choice.svg, name .. " " .. choice.name)
          table.insert(pictures, choice.svg)
        end
      end
      shell.write_file(file, "<all>" .. table.concat(pictures) .. "</all>")
      shell.must("xmllint --noout " .. file)
    end
  end)
end)

describe("a draft's copies", function()
  after_each(shell.clean_up)

  it("send its bytes, when they are run as Lua and by a shell", function()
    local peer, received = Peer.start("tcp"), ""
    local signs = '["-a"] = {family = "m500", port = %q}, b = {family = "tricolor", port = %q}'
    local gateway = Gateway.start { signs = signs:format(peer.port, peer.port) }
    local launcher = 'top=$PWD; cd %s; signctl() { %s "$top/lua/signctl.lua" "$@"; }; '
    launcher = launcher:format(gateway.folder, shell.LUA)
    for _, case in ipairs {
      { "-a", [[it's "$(touch x)" `id` \n ]] .. "]] 100% !!\n<<b> é" },
      { "-a", "-" },
      { "-a", "--help" },
      { "-a", "<wipe><red><time> <rainbow>a<font wide>b" },
      { "-a", "<symbol key><glyph 0x7F><pause 2.5><sound 4>" },
      { "b", "<frame left><green>a<flash>b<red>c</flash>" },
      { "b", "<up left><lines>d<bottom><flash>e</flash></lines>" },
      { "b", "<lines><green>top</lines>" },
    } do
      local family = case[1] == "b" and "tricolor" or "m500"
      local board = sign[family] { port = peer.port, keep_open = false, gap = 0 }
      local draft = draft_of(gateway, case[1], case[2])
      local source = "local sign, board = ... " .. draft.lua
      assert(loadfile(shell.write_file(shell.folder() .. "/copy.lua", source)))(sign, board)
      shell.must(launcher .. draft.signctl)
      received = received .. board:encode("show", sign.markup(case[2])):rep(2)
      assert.equal(received, peer:received(#received), case[2])
    end
  end)

  it("read as someone would write them", function()
    local gateway = Gateway.start()
    assert.equal(
      'assert(board:show(sign.message()\n  :frame("wipe")\n  :red("SALE")\n  :flash("now")))',
      draft_of(gateway, "shop", "<wipe><red>SALE<flash>now</flash>").lua
    )
    local number = draft_of(gateway, "spaces", " 1e3")
    assert.equal("assert(board:show(1000))", number.lua)
    assert.equal("signctl show -c signs.lua --sign=spaces -- 1000", number.signctl)
  end)
end)
