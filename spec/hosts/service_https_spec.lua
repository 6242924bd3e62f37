local Service = require "spec.support.service"
local shell = require "spec.support.shell"
local Website = require "spec.support.website"

describe("a followed https URL", function()
  local website, port, authority

  local function start(host, variables)
    local entry = 'a = {family = "alpha", port = "simulator", follow = {url = "https://%s:%s/"}}'
    local prefix = "env -u CURL_CA_BUNDLE -u SSL_CERT_FILE -u SSL_CERT_DIR " .. variables
    return Service.start(entry:format(host, port), { prefix = prefix })
  end

  before_each(function()
    website = Website.start()
    website:set("/", Website.answer(200, "safe"))
    port, authority = website:behind_tls("DNS:localhost")
  end)
  after_each(shell.clean_up)

  it("is trusted by an authority that the environment names", function()
    start("localhost", "CURL_CA_BUNDLE=" .. authority):await_shown("a", "safe")
    start("localhost", "SSL_CERT_FILE=" .. authority):await_shown("a", "safe")
    local folder = shell.folder()
    shell.must(("cp %s %s && openssl rehash %s"):format(authority, folder, folder))
    start("localhost", "SSL_CERT_DIR=" .. folder):await_shown("a", "safe")
  end)

  it("says why it is not trusted, and sends no request", function()
    start("localhost", ""):await("its certificate is not accepted: self")
    start("127.0.0.1", "SSL_CERT_FILE=" .. authority):await("not accepted: it is for another host")
    start("localhost", "SSL_CERT_FILE=/no/such/file"):await("cannot read the file of authorities")
    for _, request in ipairs(website:requests()) do
      assert.equal("", request.head)
    end
  end)

  it("says that a port does not speak TLS", function()
    port = website.port
    start("localhost", ""):await("does that port speak https?")
  end)
end)
