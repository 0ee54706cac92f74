using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>AVX2.</summary>
internal readonly unsafe struct Lanes256(Vector256<float> value) : ILanes<Lanes256>
{
    public static int Count => Vector256<float>.Count;

    public static Lanes256 Indices => new(Vector256<float>.Indices);

    public Vector256<float> Value => value;

    public float First => value.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator *(Lanes256 a, Lanes256 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator /(Lanes256 a, Lanes256 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 All(float value) => new(Vector256.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Load(ushort* source) =>
        new(Vector256.ConvertToSingle(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe()).AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static void LoadPairs(float* samples, int* indices, out Lanes256 before, out Lanes256 after) =>
        Unzip(new(Pairs(samples, indices)), new(Pairs(samples, indices + 4)), out before, out after);

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 MultiplyAdd(Lanes256 a, Lanes256 b, Lanes256 c) => new(Vector256.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Max(Lanes256 a, Lanes256 b) => new(Vector256.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Abs(Lanes256 a) => new(Vector256.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Sqrt(Lanes256 a) => new(Vector256.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Floor(Lanes256 a) => new(Vector256.Floor(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Less(Lanes256 a, Lanes256 b) => new(Vector256.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 LessOrEqual(Lanes256 a, Lanes256 b) => new(Vector256.LessThanOrEqual(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 chosen, Lanes256 otherwise) =>
        new(Vector256.ConditionalSelect(mask.Value, chosen.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static bool Any(Lanes256 mask) => mask.Value.AsInt32() != Vector256<int>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes256 a) => Vector256.Sum(a.Value);

    [MethodImpl(AggressiveInlining)]
    public static void Unzip(Lanes256 a, Lanes256 b, out Lanes256 even, out Lanes256 odd)
    {
        if (Avx2.IsSupported)
        {
            even = new(Avx2.Permute4x64(Avx.Shuffle(a.Value, b.Value, 0b10_00_10_00).AsDouble(), 0b11_01_10_00).AsSingle());
            odd = new(Avx2.Permute4x64(Avx.Shuffle(a.Value, b.Value, 0b11_01_11_01).AsDouble(), 0b11_01_10_00).AsSingle());
            return;
        }
        Lanes128.Unzip(new(a.Value.GetLower()), new(a.Value.GetUpper()), out Lanes128 evenA, out Lanes128 oddA);
        Lanes128.Unzip(new(b.Value.GetLower()), new(b.Value.GetUpper()), out Lanes128 evenB, out Lanes128 oddB);
        even = new(Vector256.Create(evenA.Value, evenB.Value));
        odd = new(Vector256.Create(oddA.Value, oddB.Value));
    }

    [MethodImpl(AggressiveInlining)]
    public static Vector256<float> Pairs(float* samples, int* indices) =>
        Vector256.Create(Lanes128.Pairs(samples, indices), Lanes128.Pairs(samples, indices + 2));

    [MethodImpl(AggressiveInlining)]
    public void Store(float* target) => value.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(int* target) => Vector256.ConvertToInt32Native(value).Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(ushort* target)
    {
        Vector256<uint> whole = Vector256.ConvertToInt32Native(value).AsUInt32();
        Vector256.Narrow(whole, whole).GetLower().Store(target);
    }
}
