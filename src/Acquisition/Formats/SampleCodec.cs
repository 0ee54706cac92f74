using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Field.Acquisition.Formats;

internal enum SampleFormat
{
    Ibm, Float32, Float64, Int8, Uint8, Int16, Uint16, Int24, Uint24, Int32, Uint32, Int64, Uint64,

    /// <summary>SEG-Y code 4.</summary>
    FixedPointWithGain,

    /// <summary>SEG-D 8015.</summary>
    Segd20Bit,

    /// <summary>SEG-2 code 3.</summary>
    Seg2Float20,

    /// <summary>SEG-D 8022, 8024, 8042 and 8044.</summary>
    Quaternary8, Quaternary16, Hexadecimal8, Hexadecimal16,
}

/// <summary>Stored samples to floats. The formats that recorders write today take vector paths. The machine is little-endian.</summary>
internal static class SampleCodec
{
    public static long ByteCount(SampleFormat format, long samples) => format switch
    {
        SampleFormat.Segd20Bit or SampleFormat.Seg2Float20 => (samples + 3) / 4 * 10,
        SampleFormat.Int8 or SampleFormat.Uint8 or SampleFormat.Quaternary8 or SampleFormat.Hexadecimal8 => samples,
        SampleFormat.Int16 or SampleFormat.Uint16 or SampleFormat.Quaternary16 or SampleFormat.Hexadecimal16 => samples * 2,
        SampleFormat.Int24 or SampleFormat.Uint24 => samples * 3,
        SampleFormat.Float64 or SampleFormat.Int64 or SampleFormat.Uint64 => samples * 8,
        _ => samples * 4,
    };

    public static string Describe(SampleFormat format, ByteOrder order) => format switch
    {
        SampleFormat.Ibm => "IBM floats",
        SampleFormat.Float32 or SampleFormat.Float64 => $"{ByteCount(format, 8)}-bit IEEE floats",
        >= SampleFormat.FixedPointWithGain => $"{ByteCount(format, 8)}-bit gain-ranged samples",
        _ => $"{ByteCount(format, 8)}-bit integers",
    } + (order == ByteOrder.Big ? ", big-endian" : ", little-endian");

    public static void Decode(SampleFormat format, ByteOrder order, ReadOnlySpan<byte> bytes, Span<float> samples)
    {
        bytes = bytes[..(int)ByteCount(format, samples.Length)];
        Span<int> words = MemoryMarshal.Cast<float, int>(samples);
        if (format is SampleFormat.Ibm or SampleFormat.Float32 or SampleFormat.Int32)
        {
            if (order == ByteOrder.Big)
                BinaryPrimitives.ReverseEndianness(MemoryMarshal.Cast<byte, int>(bytes), words);
            else
                MemoryMarshal.Cast<byte, int>(bytes).CopyTo(words);
            if (format == SampleFormat.Ibm)
                FromIbm(samples);
            else if (format == SampleFormat.Int32)
                TensorPrimitives.ConvertTruncating<int, float>(words, samples);
            return;
        }
        int done = format switch
        {
            SampleFormat.Int16 => FromPackedIntegers(bytes, 2, order, samples),
            SampleFormat.Int24 => FromPackedIntegers(bytes, 3, order, samples),
            _ => 0,
        };
        var fields = new Fields(bytes, order);
        for (int i = done; i < samples.Length; i++)
            samples[i] = DecodeOne(format, fields, i);
    }

    /// <summary>The plain definition of every format, and the scalar twin of the vector paths.</summary>
    public static float DecodeOne(SampleFormat format, Fields bytes, int i) => format switch
    {
        SampleFormat.Ibm => (float)FromIbm(bytes.I32(4 * i + 1)),
        SampleFormat.Float32 => bytes.F32(4 * i + 1),
        SampleFormat.Float64 => (float)bytes.F64(8 * i + 1),
        SampleFormat.Int8 => (sbyte)bytes[i + 1],
        SampleFormat.Uint8 => bytes[i + 1],
        SampleFormat.Int16 => bytes.I16(2 * i + 1),
        SampleFormat.Uint16 => bytes.U16(2 * i + 1),
        SampleFormat.Int24 => bytes.I24(3 * i + 1),
        SampleFormat.Uint24 => bytes.U24(3 * i + 1),
        SampleFormat.Int32 => bytes.I32(4 * i + 1),
        SampleFormat.Uint32 => bytes.U32(4 * i + 1),
        SampleFormat.Int64 => bytes.I64(8 * i + 1),
        SampleFormat.Uint64 => (ulong)bytes.I64(8 * i + 1),
        SampleFormat.FixedPointWithGain => FromFixedPoint(bytes.I32(4 * i + 1)),
        SampleFormat.Segd20Bit => From20Bit(bytes.From(i / 4 * 10), i % 4, nibble: 3 - i % 4, bias: -15),
        SampleFormat.Seg2Float20 => From20Bit(bytes.From(i / 4 * 10), i % 4, nibble: i % 4, bias: 0),
        SampleFormat.Quaternary8 => FromQuaternary(bytes[i + 1], 4),
        SampleFormat.Quaternary16 => FromQuaternary(bytes.U16(2 * i + 1), 12),
        SampleFormat.Hexadecimal8 => FromHexadecimal(bytes[i + 1], 5),
        SampleFormat.Hexadecimal16 => FromHexadecimal(bytes.U16(2 * i + 1), 13),
        _ => throw new ArgumentOutOfRangeException(nameof(format)),
    };

    public static double FromIbm(int word) => Math.CopySign(Math.ScaleB(word & 0xFFFFFF, 4 * (word >> 24 & 127) - 280), word);

    /// <summary>Rounds to nearest. The format has no NaN, which becomes 0, and no infinity, which becomes 2^128.</summary>
    public static int ToIbm(float value)
    {
        if (value == 0 || float.IsNaN(value))
            return 0;
        double size = Math.Min(Math.Abs((double)value), Math.ScaleB(1, 128));
        int exponent = (Math.ILogB(size) >> 2) + 1;
        // Rounding drops bits only where the leading hex digit is below 8, so it cannot carry out of the fraction.
        int fraction = (int)Math.Round(Math.ScaleB(size, 24 - 4 * exponent));
        return (value < 0 ? int.MinValue : 0) | exponent + 64 << 24 | fraction;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void FromIbm(Span<float> samples)
    {
        Span<Vector<int>> vectors = MemoryMarshal.Cast<float, Vector<int>>(samples);
        foreach (ref Vector<int> word in vectors)
        {
            // 2^(4e - 280) is beyond a float's range, so its root is applied twice. Only the second product rounds.
            Vector<int> biased = (word >> 23 & new Vector<int>(0xFE)) + new Vector<int>(127 - 140);
            Vector<float> root = Vector.AsVectorSingle(Vector.Max(biased, Vector<int>.One) << 23);
            Vector<float> size = Vector.ConvertToSingle(word & new Vector<int>(0xFFFFFF)) * root * root;
            word = Vector.AsVectorInt32(size) | word & new Vector<int>(int.MinValue);
        }
        for (int i = vectors.Length * Vector<int>.Count; i < samples.Length; i++)
            samples[i] = (float)FromIbm(BitConverter.SingleToInt32Bits(samples[i]));
    }

    /// <summary>Moves each sample to the top of a 32-bit lane and shifts it down with its sign. Returns how many it did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int FromPackedIntegers(ReadOnlySpan<byte> bytes, int width, ByteOrder order, Span<float> samples)
    {
        Span<byte> picks = stackalloc byte[16];
        for (int i = 0; i < 16; i++)
        {
            int rank = Math.Min(3 - i % 4, width - 1);
            picks[i] = (byte)(i / 4 * width + (order == ByteOrder.Big ? rank : width - 1 - rank));
        }
        Vector128<byte> shuffle = Vector128.Create<byte>(picks);
        int done = bytes.Length < 16 ? 0 : Math.Min((bytes.Length - 16) / (4 * width) + 1, samples.Length / 4) * 4, shift = 32 - 8 * width;
        ref byte source = ref MemoryMarshal.GetReference(bytes);
        foreach (ref Vector128<float> four in MemoryMarshal.Cast<float, Vector128<float>>(samples[..done]))
        {
            four = Vector128.ConvertToSingle(Vector128.ShuffleNative(Vector128.LoadUnsafe(ref source), shuffle).AsInt32() >> shift);
            source = ref Unsafe.Add(ref source, 4 * width);
        }
        return done;
    }

    private static float FromFixedPoint(int word) =>
        MathF.ScaleB((word & 0x8000) == 0 ? word & 0x7FFF : -(word & 0x7FFF), -(word >> 16 & 255));

    private static float From20Bit(Fields group, int sample, int nibble, int bias)
    {
        int onesComplement = group.I16(3 + 2 * sample);
        return MathF.ScaleB(onesComplement < 0 ? onesComplement + 1 : onesComplement, (group.U16(1) >> 4 * nibble & 15) + bias);
    }

    private static float FromQuaternary(int word, int bits)
    {
        int mask = (1 << bits) - 1;
        return MathF.ScaleB((word & mask) - (word >> bits + 3) * mask, 2 * (word >> bits & 7) - bits);
    }

    private static float FromHexadecimal(int word, int bits) =>
        MathF.ScaleB((word & (1 << bits) - 1) * (1 - 2 * (word >> bits + 2)), 4 * (word >> bits & 3) - bits);
}
