using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>NEON or SSE.</summary>
internal readonly unsafe struct Lanes128(Vector128<float> value) : ILanes<Lanes128>
{
    public static int Count => Vector128<float>.Count;

    public static Lanes128 Indices => new(Vector128<float>.Indices);

    public Vector128<float> Value => value;

    public float First => value.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator *(Lanes128 a, Lanes128 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator /(Lanes128 a, Lanes128 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 All(float value) => new(Vector128.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Load(ushort* source) => new(Vector128.ConvertToSingle(
        Vector128.WidenLower(Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<double>(source)).AsUInt16()).AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static void LoadPairs(float* samples, int* indices, out Lanes128 before, out Lanes128 after) =>
        Unzip(new(Pairs(samples, indices)), new(Pairs(samples, indices + 2)), out before, out after);

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 MultiplyAdd(Lanes128 a, Lanes128 b, Lanes128 c) => new(Vector128.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Abs(Lanes128 a) => new(Vector128.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Sqrt(Lanes128 a) => new(Vector128.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Floor(Lanes128 a) => new(Vector128.Floor(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Less(Lanes128 a, Lanes128 b) => new(Vector128.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 LessOrEqual(Lanes128 a, Lanes128 b) => new(Vector128.LessThanOrEqual(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 chosen, Lanes128 otherwise) =>
        new(Vector128.ConditionalSelect(mask.Value, chosen.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static bool Any(Lanes128 mask) => mask.Value.AsInt32() != Vector128<int>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes128 a) => Vector128.Sum(a.Value);

    [MethodImpl(AggressiveInlining)]
    public static void Unzip(Lanes128 a, Lanes128 b, out Lanes128 even, out Lanes128 odd)
    {
        Vector128<float> x = a.Value;
        Vector128<float> y = b.Value;
        even = new(AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.UnzipEven(x, y)
            : Sse.IsSupported ? Sse.Shuffle(x, y, 0b10_00_10_00) : Vector128.Create(x[0], x[2], y[0], y[2]));
        odd = new(AdvSimd.Arm64.IsSupported ? AdvSimd.Arm64.UnzipOdd(x, y)
            : Sse.IsSupported ? Sse.Shuffle(x, y, 0b11_01_11_01) : Vector128.Create(x[1], x[3], y[1], y[3]));
    }

    [MethodImpl(AggressiveInlining)]
    public static Vector128<float> Pairs(float* samples, int* indices) => Vector128.Create(
        Unsafe.ReadUnaligned<double>(samples + indices[0]), Unsafe.ReadUnaligned<double>(samples + indices[1])).AsSingle();

    [MethodImpl(AggressiveInlining)]
    public void Store(float* target) => value.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(int* target) => Vector128.ConvertToInt32Native(value).Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(ushort* target)
    {
        Vector128<uint> whole = Vector128.ConvertToInt32Native(value).AsUInt32();
        Unsafe.WriteUnaligned(target, Vector128.Narrow(whole, whole).AsDouble().ToScalar());
    }
}
