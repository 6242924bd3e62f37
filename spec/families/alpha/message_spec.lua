local core = require "sign.core"
local expect = require "spec.support.expect"
local sign = require "sign"

local function encode(markup, options)
  return sign.alpha(options):encode("show", sign.markup(markup))
end

local function sends(notation, markup, options)
  local bytes = assert(encode(markup, options))
  expect.packet(notation, bytes:match("\2AA(.*)\4$"))
end

describe("an Alpha message", function()
  for name, case in pairs {
    ["holds in the middle by default"] = { "Hi", "1B 20 'bHi'" },
    ["that is empty still has a mode"] = { "", "1B 20 'b'", { effect = false } },
    ["has the shared effects"] = {
      "<scroll><jump><up><down><open><wipe>",
      "1B 20 'a' 1B 20 'b' 1B 20 'e' 1B 20 'f' 1B 20 's' 1B 20 'l'",
    },
    ["leaves later frames to the sign, with no effect"] = {
      "a<frame>b",
      "'a' 1B 20 'ob'",
      { effect = false },
    },
    ["says its style again in each frame"] = {
      "<yellow><font short><wipe>a<up>b",
      "1B 20 'l' 1A '1' 1C '3a' 1B 20 'e' 1A '1' 1C '3b'",
    },
    ["flashes letters"] = { "a<flash>b</flash>c", "1B 20 'ba' 07 '1b' 07 '0c'" },
    ["ends its flashing"] = { "<flash>b</flash>", "1B 20 'b' 07 '1b' 07 '0'" },
    ["flashes the frame, where letters cannot"] = {
      "<flash>b</flash>",
      "1B 20 'cb'",
      { model = "215c" },
    },
    ["keeps a line's colour to that line"] = {
      "<up><lines><green>a<bottom>b</lines>",
      "1B 22 'e' 1C '2a' 1B 26 'e' 1C '1b'",
    },
    ["gives each pair of lines its own pause"] = {
      "<lines>a<bottom>b</lines><pause 10> <lines>c<bottom>d</lines>",
      "1B 22 'b' 16 'a' 1B 26 'b' 16 'b' 1B 22 'b' 18 'c' 1B 26 'b' 18 'd'",
    },
    ["pauses by its speed, and then takes the chosen one again"] = {
      "<up><speed 1><up>a<pause 60><up>b",
      "1B 20 'e' 19 1B 20 'e' 15 'a' 1B 20 'e' 19 'b'",
    },
    ["does not slow text that travels for a pause"] = { "<scroll>a<pause 9>", "1B 20 'aa'" },
    ["has the M500's slowest speeds as its own"] = { "<up><speed 8>a", "1B 20 'e' 15 'a'" },
    ["starts again after a cartoon"] = {
      "a<cartoon fireworks>b",
      "1B 20 'ba' 1B 20 'nX' 1B 20 'bb'",
    },
    ["has fields"] = { "<time><date><temperature>", "1B 20 'b' 13 0B '0' 08 1C" },
    ["keeps the case of a label"] = {
      "<STRING a><string A><image 3><Image Z>",
      "1B 20 'b' 10 'a' 10 'A' 14 '3' 14 'Z'",
    },
    ["sends its own letters in seven bits"] = {
      "Çé¿21°õ ß€<glyph 0xC4>",
      "1B 20 'b' 08 20 08 22 08 48 '21' 08 49 08 61 ' ssEUR' 08 64",
    },
    ["has a stand-in for the tilde"] = { "~5", "1B 20 'b' 08 48 '5'", { replace = "¿" } },
  } do
    it(name, function()
      sends(case[2], case[1], case[3])
    end)
  end

  it("has no tilde, which the sign shows as a space", function()
    expect.failure("invalid", 'cannot show "~"', sign.alpha():encode("show", "~5 min"))
  end)

  it("is unsupported where the sign lacks something", function()
    for markup, case in pairs {
      ["<pac_man>a"] = { 'no effect "pac_man"' },
      ["<symbol key>"] = { 'no symbol "key"' },
      ["<up left>a"] = { 'no align "left"' },
      ["<lines><sound 1></lines>"] = { "sound()" },
      ["<string 0>"] = { "no string 0" },
      ["<lines>a<up>b</lines>"] = { "a line cannot hold a frame" },
      ["<lines><cartoon car></lines>"] = { "a line cannot hold" },
      ["<compressed>a"] = { '"compressed"', "4120c" },
      ["<font shadow>a"] = { '"shadow"', "4120c" },
      ["<explode>a"] = { '"explode"', "betabrite" },
      ["<temperature>"] = { "temperature()", "^" },
      ["<up><flash>a</flash>"] = { "only a whole frame", "210c" },
    } do
      expect.failure("unsupported", case[1], encode(markup, { model = case[2] }))
    end
  end)

  it("with a label is unsupported on the other signs", function()
    local m500 = sign.m500()
    expect.failure("unsupported", 'no image "a"', m500:encode("show", sign.markup "<image a>"))
    expect.failure("unsupported", "no image 9", m500:encode("show", sign.markup "<image 9>"))
    for _, family in ipairs { "m500", "tricolor" } do
      local message = sign.message():string("a")
      expect.failure("unsupported", 'no string "a"', sign[family]():encode("show", message))
    end
    expect.failure("invalid", "label must be one ASCII character", sign.markup "<string ab>")
  end)

  it("has a name for every mode, colour, font and animation", function()
    local sent = {}
    for _, kind in ipairs { "effect", "cartoon", "color", "font" } do
      for name in pairs(core.families.alpha.vocabulary()[kind].names) do
        local tag = kind == "effect" and "frame" or kind
        local bytes = encode(("<%s %s>x"):format(tag, name), { effect = false })
        sent[bytes:match("\2AA(\27 n.)") or bytes:match("\2AA(.*)x")] = true
      end
    end
    for prefix, codes in pairs {
      ["\27 "] = "abcefghijklmopqrstuv",
      ["\27 n"] = "0123456789ABCSUVWXYZ",
      ["\28"] = "123456789ABC",
      ["\26"] = "123456789:;<=>",
    } do
      for code in codes:gmatch(".") do
        assert(sent[prefix .. code], expect.hex(prefix .. code))
      end
    end
  end)

  it("in the shared names shows what it shows on the tricolor sign", function()
    for _, markup in ipairs {
      "<up><lines><green>Gate 4<bottom><yellow>Boarding</lines><pause 3><open><flash>Go</flash>",
      "<wipe><red>SALE <flash>today</flash><pause 120><down>now",
    } do
      local texts = {}
      for _, family in ipairs { "tricolor", "alpha" } do
        local simulator = sign.simulator(family)
        assert(sign[family]({ port = simulator }):show(sign.markup(markup)))
        texts[family] = simulator:text():gsub("\n +", "\n"):gsub("^ +", "")
      end
      assert.equal(texts.tricolor, texts.alpha)
    end
  end)
end)
