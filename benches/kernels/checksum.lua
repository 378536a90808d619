-- Bit operations: a 24-bit cyclic redundancy check, a bit at a time.
-- Prints the check of a stream of bytes.
local BYTES = 1500000

-- Lua 5.4 has operators for bits, and LuaJIT a library.
local update = load(jit and [[
  local band, bxor, lshift = bit.band, bit.bxor, bit.lshift
  return function(crc, i)
    crc = bxor(crc, lshift(band(i, 255), 16))
    for _ = 1, 8 do
      if band(crc, 0x800000) == 0 then crc = band(lshift(crc, 1), 0xFFFFFF)
      else crc = bxor(band(lshift(crc, 1), 0xFFFFFF), 0x864CFB) end
    end
    return crc
  end]] or [[
  return function(crc, i)
    crc = crc ~ (i & 255) << 16
    for _ = 1, 8 do
      if crc & 0x800000 == 0 then crc = crc << 1 & 0xFFFFFF
      else crc = crc << 1 & 0xFFFFFF ~ 0x864CFB end
    end
    return crc
  end]])()

local crc = 0xB704CE
for i = 1, BYTES do crc = update(crc, i) end
print(string.format("%d", crc))
