using System.Buffers.Binary;

namespace Field.Acquisition.Formats;

/// <summary>A header block whose fields are addressed as the SEG standards print them, counting bytes from 1.</summary>
internal readonly ref struct Fields(ReadOnlySpan<byte> bytes, ByteOrder order = ByteOrder.Big)
{
    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    public byte this[int at] => Bytes[at - 1];

    /// <summary>The block that starts after <paramref name="offset"/> bytes.</summary>
    public Fields From(int offset) => new(Bytes[offset..], order);

    public int U16(int at) => order == ByteOrder.Big
        ? BinaryPrimitives.ReadUInt16BigEndian(Bytes[(at - 1)..])
        : BinaryPrimitives.ReadUInt16LittleEndian(Bytes[(at - 1)..]);

    public int I16(int at) => (short)U16(at);

    public int U24(int at) => order == ByteOrder.Big ? this[at] << 16 | U16(at + 1) : this[at + 2] << 16 | U16(at);

    public int I24(int at) => U24(at) << 8 >> 8;

    public int I32(int at) => order == ByteOrder.Big
        ? BinaryPrimitives.ReadInt32BigEndian(Bytes[(at - 1)..])
        : BinaryPrimitives.ReadInt32LittleEndian(Bytes[(at - 1)..]);

    public long U32(int at) => (uint)I32(at);

    public long I64(int at) => order == ByteOrder.Big
        ? BinaryPrimitives.ReadInt64BigEndian(Bytes[(at - 1)..])
        : BinaryPrimitives.ReadInt64LittleEndian(Bytes[(at - 1)..]);

    public float F32(int at) => BitConverter.Int32BitsToSingle(I32(at));

    public double F64(int at) => BitConverter.Int64BitsToDouble(I64(at));

    /// <summary>Packed decimal digits, or -1 if a nibble is no digit. An odd count starts in the low nibble.</summary>
    public int Bcd(int at, int digits)
    {
        int value = 0;
        for (int nibble = digits % 2; nibble < digits + digits % 2; nibble++)
        {
            int digit = this[at + nibble / 2] >> (nibble % 2 == 0 ? 4 : 0) & 15;
            if (digit > 9)
                return -1;
            value = value * 10 + digit;
        }
        return value;
    }
}
