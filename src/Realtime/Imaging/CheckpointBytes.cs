using System.Runtime.InteropServices;
using Field.Realtime.Velocity;

namespace Field.Realtime.Imaging;

/// <summary>Arrays in a checkpoint: a length, and the values in this machine's byte order.</summary>
internal static class CheckpointBytes
{
    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> values) where T : struct
    {
        writer.Write(values.Length);
        writer.Write(MemoryMarshal.AsBytes(values));
    }

    public static T[] ReadArray<T>(this BinaryReader reader, int? expected = null) where T : struct
    {
        int length = reader.ReadInt32();
        if (length is < 0 or > 1 << 26 || length != (expected ?? length))
            throw new InvalidDataException("The checkpoint is damaged.");
        var values = new T[length];
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    public static void Write(this BinaryWriter writer, Layering layers)
    {
        writer.WriteArray<double>(layers.Thickness);
        writer.WriteArray<double>(layers.Trend);
    }

    public static Layering ReadLayers(this BinaryReader reader)
    {
        double[] thickness = reader.ReadArray<double>();
        return new(thickness, reader.ReadArray<double>(thickness.Length));
    }
}
