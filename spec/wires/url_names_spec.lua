local namespace = require "spec.support.namespace"
local Peer = require "spec.support.peer"
local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local socket = require "socket"
local Website = require "spec.support.website"

local function sign_of(name, host, port)
  local entry = '%s = {family = "alpha", port = "simulator", poll = 0.05, follow = {url = %q}},'
  return entry:format(name, ("http://%s:%s/"):format(host, port))
end

describe("a followed URL", function()
  after_each(shell.clean_up)

  namespace.it("holds up nothing while its name server is silent", function()
    local names = namespace.name_server("hold")
    local website = Website.start()
    website:set("/", Website.answer(200, "one"))
    local service = Service.start(
      sign_of("a", "feed.test", website.port) .. sign_of("b", "127.0.0.1", website.port)
    )
    Peer.await(function()
      return names.question_count() > 0
    end)
    website:set("/", Website.answer(200, "two"))
    service:await_shown("b", "two")
    socket.sleep(8)
    service:await("cannot look up the host: no answer in time")
    names.set("")
    service:await("cannot look up the host: Name or service not known")
    names.set("feed.test 127.0.0.1")
    service:await_shown("a", "two")
    names.set("hold")
    socket.sleep(0.3)
    local began = socket.gettime()
    assert.equal(0, service:stop("TERM"))
    assert.is_true(socket.gettime() < began + 8)
  end)
end)
