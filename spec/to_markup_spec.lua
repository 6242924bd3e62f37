local sign = require "sign"
local to_markup = require "signctl.http.to_markup"

describe("a value written back as markup", function()
  it("reads as someone would write it, and keeps text as text", function()
    assert.equal("<<red>50% <<<<3", to_markup("<red>50% <<3"))
    assert.equal("1.5", to_markup(1.5))
    local message = sign.message():frame("wipe"):red("<b>"):frame("flash"):text(7):pause(2)
    assert.equal("<wipe><red><<b>\n<frame flash>7<pause 2>", to_markup(message))
  end)

  it("is none for an image, a timer or nothing", function()
    assert.is_nil(to_markup(sign.image { "G" }))
    assert.is_nil(to_markup { countdown = 5 })
    assert.is_nil(to_markup(nil))
  end)

  it("gives the sign the same bytes", function()
    local new = sign.message
    for _, case in ipairs {
      { "m500", "a \n b\t<time>\n" },
      { "m500", new():text("a\n"):red("b "):frame():text(" c<"):green("up>") },
      { "m500", new():font("wide"):symbol("key"):glyph(0x7F):sound(4):speed(2):tight():date() },
      { "m500", new():red():frame("up"):text("a"):pause(2.5):frame("flash"):image(1) },
      { "tricolor", new():text("a"):frame({ align = "left" }):flash(new():green("b")):freeze() },
      { "tricolor", new():frame("up"):lines("a", new():flash("b")):pause(1):frame():text("c") },
      { "tricolor", new():double():text("ab"):single():frame("wipe", { align = "left" }):time() },
      { "alpha", new():frame("hold", { align = "top" }):string("A"):frame("snow"):text("b") },
    } do
      local board, markup = sign[case[1]](), to_markup(case[2])
      local bytes = assert(board:encode("show", case[2]))
      assert.equal(bytes, board:encode("show", sign.markup(markup)), markup)
    end
  end)
end)
