
// The other half of report/packing.py.
async function unpack(script) {
  const letters = atob(script.textContent);
  const packed = new Uint8Array(letters.length);
  for (let at = 0; at < packed.length; at++) packed[at] = letters.charCodeAt(at);
  const stream = new Response(packed).body.pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const end = bytes.indexOf(0);

  function array(offset, length, width, stride) {
    const values = new Int32Array(length);
    for (let plane = 0, from = end + 1 + offset; plane < width; plane++, from += length) {
      for (let at = 0; at < length; at++) values[at] |= bytes[from + at] << (8 * plane);
    }
    for (let at = 0; at < length; at++) {
      values[at] = ((values[at] >>> 1) ^ -(values[at] & 1)) + (stride && at >= stride ? values[at - stride] : 0);
    }
    return values;
  }

  function restored(value) {
    if (Array.isArray(value?.$array)) return array(...value.$array);
    if (value && typeof value === "object") for (const key of Object.keys(value)) value[key] = restored(value[key]);
    return value;
  }
  return restored(JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))));
}
