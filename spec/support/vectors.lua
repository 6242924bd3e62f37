-- Other people's bytes are kept outside the project, in the folder that SIGN_VECTORS names.
-- Users do not have them. .ci/run says so if it lacks them.

-- The hex of each vector by its id, or nothing if they are not to be had.
return function(family)
  local folder, vectors = os.getenv("SIGN_VECTORS"), {}
  if not folder then
    return nil
  end
  for line in io.lines(("%s/%s.tsv"):format(folder, family)) do
    local id, hex = line:match("^(%a%d+)\t.*\t([%x ]+)%s*$")
    assert(id or line:find("^id\t"), "cannot read: " .. line)
    if id then
      vectors[id] = hex
    end
  end
  return vectors
end
