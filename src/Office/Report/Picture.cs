using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Field.Plots;

namespace Field.Office.Report;

/// <summary>Values as colours, written as an indexed PNG (ISO 15948) in a data address. What is not set is transparent.</summary>
/// <param name="greys">Of a seismic picture. Traces hardly compress, so this sets the size of the report.</param>
internal sealed class Picture(int width, int height, ColourScale scale, int greys)
{
    private const int Fades = 4;

    // Each row begins with its filter type, 0 for none.
    private readonly byte[] rows = new byte[(width + 1) * height];

    // An odd number has a level for zero, and 63 of them in each fade fill a palette.
    private readonly int levels = scale.Map == ColourMap.Seismic ? greys : scale.Names?.Count ?? 63;

    /// <summary>The same as the page has by day, in colours.js.</summary>
    public static string Ramp(ColourMap map) => map switch
    {
        ColourMap.Viridis => "440154 482475 414487 355f8d 2a788e 21918c 22a884 44bf70 7ad151 bddf26 fde725",
        ColourMap.Magma => "000004 140e36 3b0f70 641a80 8c2981 b73779 de4968 f7705c fe9f6d fecf92 fcfdbf",
        ColourMap.Blues => "f2f7fc 9cc4e6 2d74b8",
        ColourMap.Diverging => "7f1d12 c9582f efad88 f4f3f1 94bfdc 3a7fb8 123a73",
        ColourMap.Seismic => "ffffff 000000",
        _ => "d9e6df 9aa3ab 009e73 009e73 009e73 009e73 f0e442 e69f00 cc79a7 56b4e9 0072b2 8a5a2b d5380b 7b3294 c4c4c4 1a1a1a",
    };

    /// <summary>It fades below a confidence of one half.</summary>
    public void Set(int x, int y, double value, double confidence = 1)
    {
        if (double.IsNaN(value) || x < 0 || x >= width || y < 0 || y >= height)
            return;
        int level = (int)Math.Round(Math.Clamp((value - scale.Min) / (scale.Max - scale.Min), 0, 1) * (levels - 1));
        int fade = (int)Math.Max(0, Math.Ceiling((1 - (2 * confidence)) * (Fades - 1)));
        rows[(y * (width + 1)) + 1 + x] = (byte)(1 + (fade * levels) + level);
    }

    public override string ToString()
    {
        using var packed = new MemoryStream();
        using (var deflate = new ZLibStream(packed, CompressionLevel.SmallestSize, leaveOpen: true))
            deflate.Write(rows);
        IEnumerable<int> used = Enumerable.Range(0, Math.Max(0, rows.Max() - 1) + 1);
        const byte BitDepth = 8, Indexed = 3;
        byte[] png =
        [
            0x89, .. "PNG\r\n\x1a\n"u8,
            .. Chunk([.. "IHDR"u8, .. Word((uint)width), .. Word((uint)height), BitDepth, Indexed, 0, 0, 0]),
            .. Chunk([.. "PLTE"u8, 255, 255, 255, .. used.SelectMany(index => Colour(index % levels))]),
            .. Chunk([.. "tRNS"u8, 0, .. used.Select(index => (byte)(255 - (55 * (index / levels))))]),
            .. Chunk([.. "IDAT"u8, .. packed.ToArray()]),
            .. Chunk([.. "IEND"u8]),
        ];
        return $"data:image/png;base64,{Convert.ToBase64String(png)}";
    }

    private IEnumerable<byte> Colour(int level)
    {
        byte[][] stops = [.. Ramp(scale.Map).Split(' ').Select(Convert.FromHexString)];
        double place = level * (stops.Length - 1.0) / (levels - 1);
        int below = Math.Min((int)place, stops.Length - 2);
        return stops[below].Zip(stops[below + 1], (one, next) => (byte)Math.Round(double.Lerp(one, next, place - below)));
    }

    private static byte[] Chunk(byte[] named) => [.. Word((uint)named.Length - 4), .. named, .. Word(Crc32.HashToUInt32(named))];

    private static byte[] Word(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
