using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace Field.Office.Report;

/// <summary>A raster of palette indices, written as a PNG (ISO 15948) in a data address. Index 0 is the paper.</summary>
internal sealed class Picture(int width, int height, IReadOnlyList<int> palette)
{
    // Each row begins with its filter type, 0 for none.
    private readonly byte[] rows = new byte[(width + 1) * height];

    public int Width => width;

    public int Height => height;

    public void Set(int x, int y, int index) => rows[(y * (width + 1)) + 1 + x] = (byte)index;

    public string ToDataAddress()
    {
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.SmallestSize, leaveOpen: true))
            deflate.Write(rows);
        const byte BitDepth = 8, Indexed = 3;
        byte[] png =
        [
            0x89, .. "PNG\r\n\x1a\n"u8,
            .. Chunk([.. "IHDR"u8, .. Word((uint)width), .. Word((uint)height), BitDepth, Indexed, 0, 0, 0]),
            .. Chunk([.. "PLTE"u8, .. palette.SelectMany(colour => Word((uint)colour)[1..])]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
        return $"data:image/png;base64,{Convert.ToBase64String(png)}";
    }

    private static byte[] Chunk(byte[] named) => [.. Word((uint)named.Length - 4), .. named, .. Word(Crc32.HashToUInt32(named))];

    private static byte[] Word(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
