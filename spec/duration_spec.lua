local core = require "sign.core"

describe("a duration", function()
  it("is read as people type it", function()
    for text, seconds in pairs {
      ["0"] = 0,
      ["90"] = 90,
      ["0.5"] = 0.5,
      [".1"] = 0.1,
      ["1e3"] = 1000,
      [" 90\r\n"] = 90,
      ["12:34"] = 754,
      ["0:90"] = 90,
      ["120:00"] = 7200,
      ["1:30:00"] = 5400,
      ["0:00:01.500000"] = 1.5,
      ["90s"] = 90,
      ["5m"] = 300,
      ["5 min"] = 300,
      ["5 Mins"] = 300,
      ["1m30s"] = 90,
      ["1m 30s"] = 90,
      ["1h"] = 3600,
      ["1.1h"] = 3960,
      ["250ms"] = 0.25,
      ["2 days"] = 172800,
      ["1 hour and 30 minutes"] = 5400,
      ["1 hr, 2 min, and 3 secs"] = 3723,
    } do
      assert.equal(tostring(seconds), tostring(core.duration(text)), text)
    end
  end)

  it("is never guessed", function()
    local texts = "| |soon|s|-1|-5m|1m-5s|1,5|1 000|1:5|:30|1:|1:60:00|1:00:60|1:00:00:00|1:30 pm|"
      .. "1h30|30s1m|1m1m|5 months|5m,|5m and|1m or 2s|0x10|inf|nan|1e999|5\0|"
    for text in texts:gmatch("([^|]*)|") do
      assert.is_nil(core.duration(text), text)
    end
    assert.is_nil(core.duration(("9"):rep(1000000)))
  end)
end)
