using System.Buffers.Binary;

namespace Field.Tests;

/// <summary>A trace of an exported SEG-Y file, read by the standard's byte positions and with none of the program's code.</summary>
internal sealed class SegyTrace(byte[] bytes)
{
    public int Ffid => Long(9);

    public int Channel => Long(13);

    public int Cdp => Long(21);

    public int Fold => Short(33);

    public int Offset => Long(37);

    public (int Inline, int Crossline) Lines => (Long(189), Long(193));

    public double X => Long(181) / Math.Abs((double)Short(71));

    /// <summary>Seconds.</summary>
    public double Step => Short(117) / 1e6;

    public float[] Samples { get; } = [.. bytes[240..].Chunk(4).Select(sample => BinaryPrimitives.ReadSingleBigEndian(sample))];

    public static SegyTrace[] ReadAll(string path)
    {
        byte[] file = File.ReadAllBytes(path);
        int samples = BinaryPrimitives.ReadInt16BigEndian(file.AsSpan(3220));
        return [.. file[3600..].Chunk(240 + (4 * samples)).Select(trace => new SegyTrace(trace))];
    }

    public int Long(int place) => BinaryPrimitives.ReadInt32BigEndian(bytes.AsSpan(place - 1));

    public int Short(int place) => BinaryPrimitives.ReadInt16BigEndian(bytes.AsSpan(place - 1));
}
