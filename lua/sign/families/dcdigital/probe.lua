local function place_in_alphabet(letter)
  return math.max(letter:upper():byte() - ("A"):byte() + 1, 0)
end

---@type sign.Probe
return {
  settings = {
    { name = "group", from = "A", to = "Z" },
    { name = "channel", from = "A", to = "Z" },
  },
  caption = function(options)
    return ("%02d:%02d"):format(
      place_in_alphabet(options.group),
      place_in_alphabet(options.channel)
    )
  end,
  legend = "It will show its group and its channel as numbers: 01:02 is group A, channel B.",
  broadcast = {
    caption = function(options)
      return math.floor(options.baud / 100)
    end,
    legend = "It will show its baud rate in hundreds: 96 is 9600.",
  },
}
