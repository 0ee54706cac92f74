using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>AVX-512.</summary>
internal readonly unsafe struct Lanes512(Vector512<float> value) : ILanes<Lanes512>
{
    public static int Count => Vector512<float>.Count;

    public static Lanes512 Indices => new(Vector512<float>.Indices);

    public Vector512<float> Value => value;

    public float First => value.ToScalar();

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.Value + b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.Value - b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator *(Lanes512 a, Lanes512 b) => new(a.Value * b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator /(Lanes512 a, Lanes512 b) => new(a.Value / b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.Value & b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.Value | b.Value);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 All(float value) => new(Vector512.Create(value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(float* source) => new(Vector512.Load(source));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Load(ushort* source) =>
        new(Vector512.ConvertToSingle(Vector512.WidenLower(Vector256.Load(source).ToVector512Unsafe()).AsInt32()));

    [MethodImpl(AggressiveInlining)]
    public static void LoadPairs(float* samples, int* indices, out Lanes512 before, out Lanes512 after) =>
        Unzip(new(Pairs(samples, indices)), new(Pairs(samples, indices + 8)), out before, out after);

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 MultiplyAdd(Lanes512 a, Lanes512 b, Lanes512 c) => new(Vector512.MultiplyAddEstimate(a.Value, b.Value, c.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.MinNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Max(Lanes512 a, Lanes512 b) => new(Vector512.MaxNative(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Abs(Lanes512 a) => new(Vector512.Abs(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Sqrt(Lanes512 a) => new(Vector512.Sqrt(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Floor(Lanes512 a) => new(Vector512.Floor(a.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Less(Lanes512 a, Lanes512 b) => new(Vector512.LessThan(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 LessOrEqual(Lanes512 a, Lanes512 b) => new(Vector512.LessThanOrEqual(a.Value, b.Value));

    [MethodImpl(AggressiveInlining)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 chosen, Lanes512 otherwise) =>
        new(Vector512.ConditionalSelect(mask.Value, chosen.Value, otherwise.Value));

    [MethodImpl(AggressiveInlining)]
    public static bool Any(Lanes512 mask) => mask.Value.AsInt32() != Vector512<int>.Zero;

    [MethodImpl(AggressiveInlining)]
    public static float Sum(Lanes512 a) => Vector512.Sum(a.Value);

    [MethodImpl(AggressiveInlining)]
    public static void Unzip(Lanes512 a, Lanes512 b, out Lanes512 even, out Lanes512 odd)
    {
        if (Avx512F.IsSupported)
        {
            even = new(Avx512F.PermuteVar16x32x2(a.Value, Vector512.CreateSequence(0, 2), b.Value));
            odd = new(Avx512F.PermuteVar16x32x2(a.Value, Vector512.CreateSequence(1, 2), b.Value));
            return;
        }
        Lanes256.Unzip(new(a.Value.GetLower()), new(a.Value.GetUpper()), out Lanes256 evenA, out Lanes256 oddA);
        Lanes256.Unzip(new(b.Value.GetLower()), new(b.Value.GetUpper()), out Lanes256 evenB, out Lanes256 oddB);
        even = new(Vector512.Create(evenA.Value, evenB.Value));
        odd = new(Vector512.Create(oddA.Value, oddB.Value));
    }

    [MethodImpl(AggressiveInlining)]
    public static Vector512<float> Pairs(float* samples, int* indices) =>
        Vector512.Create(Lanes256.Pairs(samples, indices), Lanes256.Pairs(samples, indices + 4));

    [MethodImpl(AggressiveInlining)]
    public void Store(float* target) => value.Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(int* target) => Vector512.ConvertToInt32Native(value).Store(target);

    [MethodImpl(AggressiveInlining)]
    public void Store(ushort* target)
    {
        Vector512<uint> whole = Vector512.ConvertToInt32Native(value).AsUInt32();
        Vector512.Narrow(whole, whole).GetLower().Store(target);
    }
}
