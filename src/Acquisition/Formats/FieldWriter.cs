using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Field.Acquisition.Formats;

/// <summary>The writing side of <see cref="Fields"/>: bytes count from 1.</summary>
internal readonly ref struct FieldWriter(Span<byte> bytes, ByteOrder order = ByteOrder.Big)
{
    private readonly Span<byte> bytes = bytes;

    public void Integer(int at, int width, long value)
    {
        for (int i = 0; i < width; i++)
            bytes[at - 1 + (order == ByteOrder.Big ? width - 1 - i : i)] = (byte)(value >> 8 * i);
    }

    public void U8(int at, int value) => Integer(at, 1, value);

    public void I16(int at, int value) => Integer(at, 2, value);

    public void I24(int at, int value) => Integer(at, 3, value);

    public void I32(int at, int value) => Integer(at, 4, value);

    public void F32(int at, float value) => Integer(at, 4, BitConverter.SingleToInt32Bits(value));

    public void F64(int at, double value) => Integer(at, 8, BitConverter.DoubleToInt64Bits(value));

    /// <summary>Two decimal digits a byte.</summary>
    public void Bcd(int at, int width, int value)
    {
        for (int i = width - 1; i >= 0; i--, value /= 100)
            bytes[at - 1 + i] = (byte)(value / 10 % 10 << 4 | value % 10);
    }

    public void Floats(int at, ReadOnlySpan<float> values)
    {
        ReadOnlySpan<int> words = MemoryMarshal.Cast<float, int>(values);
        Span<int> target = MemoryMarshal.Cast<byte, int>(bytes.Slice(at - 1, 4 * values.Length));
        if (order == ByteOrder.Big)
            BinaryPrimitives.ReverseEndianness(words, target);
        else
            words.CopyTo(target);
    }
}
