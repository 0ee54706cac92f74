using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics;

[InlineArray(PlaneWaves.Sums)]
internal struct PairSums
{
    private float sum;
}

/// <summary>
/// Fomel's (2002) three-point plane-wave destructor, for two gained traces. Its residual is a quadratic in the stepout, so the energy
/// that it leaves in a window is a quartic, and those of several windows can be added.
/// </summary>
internal static class PlaneWaves
{
    // A cell holds the quartic's five coefficients, the traces' energy, and what their unrelated parts add to the square's coefficient.
    public const int Energy = 5;
    private const int Noise = 6;
    public const int Sums = 7;

    /// <summary>Gain leaves traces with a power of 1. Windows are taken to hold this much noise, so that silence is not coherent.</summary>
    public const float LeastNoise = 0.01f;

    /// <summary>In samples. The three-point filter no longer acts as a shift beyond this.</summary>
    private const int MostStepout = 2;

    /// <summary>No more of the curvature than this is put down to noise, or a weak event's stepout would run away.</summary>
    private const float MostNoiseShare = 0.6f;

    public static float Left(ReadOnlySpan<float> sums, float p) =>
        Math.Max(0, sums[0] + (p * (sums[1] + (p * (sums[2] + (p * (sums[3] + (p * sums[4]))))))));

    // The residual is a + bp + cp²: the taps (1 ∓ p)(2 ∓ p)/12 and (2 + p)(2 − p)/6 on one trace, less their mirror on the other.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Quartic(ReadOnlySpan<float> near, ReadOnlySpan<float> far, int centre, int reach, float gap, Span<float> sums)
    {
        float aa = 2 * LeastNoise * reach * reach, ab = 0, square = 0, bc = 0, cc = 0, energy = aa, noise = 0;
        for (int i = Math.Max(1, centre - reach + 1); i < Math.Min(centre + reach, near.Length - 1); i++)
        {
            float before = far[i - 1] - near[i - 1], here = far[i] - near[i], after = far[i + 1] - near[i + 1];
            float a = (before + (4 * here) + after) * (1f / 6), c = gap * gap * (before - (2 * here) + after) * (1f / 12);
            float b = gap * (far[i + 1] + near[i + 1] - far[i - 1] - near[i - 1]) / 4, unrelated = gap * (after - before) / 4;
            float taper = reach - Math.Abs(i - centre), level = (near[i - 1] + (4 * near[i]) + near[i + 1]) * (1f / 6);
            aa += taper * a * a;
            ab += taper * a * b;
            square += taper * ((b * b) + (2 * a * c));
            bc += taper * b * c;
            cc += taper * c * c;
            noise += taper * ((unrelated * unrelated) + (2 * a * c));
            energy += taper * ((level * level) + ((level + a) * (level + a)));
        }
        sums[0] = aa;
        sums[1] = 2 * ab;
        sums[2] = square;
        sums[3] = 2 * bc;
        sums[4] = cc;
        sums[Energy] = energy;
        sums[Noise] = noise;
    }

    /// <summary>
    /// The terms of <see cref="Quartic"/>, its scalar twin, at every sample of two traces, added to a row for each sum. Many pairs
    /// can thus be summed before the windows are, and no sample is visited once for each window over it.
    /// </summary>
    /// <param name="products"><see cref="Sums"/> rows as long as a trace.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddProducts(ReadOnlySpan<float> near, ReadOnlySpan<float> far, float weight, Span<float> products)
    {
        int length = near.Length, lastStart = length - 1 - Vector<float>.Count;
        for (int next = 1; next < length - 1 && lastStart >= 1; next += Vector<float>.Count)
        {
            // The last vector overlaps the one before, and gives no weight to the lanes that have been added.
            int i = Math.Min(next, lastStart);
            Vector<float> share = Vector.GreaterThanOrEqual<float>(Vector<float>.Indices, new(next - i)) & new Vector<float>(weight);
            Vector<float> n0 = new(near[(i - 1)..]), n1 = new(near[i..]), n2 = new(near[(i + 1)..]);
            Vector<float> f0 = new(far[(i - 1)..]), f2 = new(far[(i + 1)..]);
            Vector<float> before = f0 - n0, here = new Vector<float>(far[i..]) - n1, after = f2 - n2;
            Vector<float> a = (before + (4 * here) + after) * (1f / 6), c = (before - (2 * here) + after) * (1f / 12);
            Vector<float> b = (f2 + n2 - f0 - n0) * 0.25f, unrelated = (after - before) * 0.25f, level = (n0 + (4 * n1) + n2) * (1f / 6);
            Add(products[i..], share * a * a);
            Add(products[(length + i)..], share * 2 * a * b);
            Add(products[((2 * length) + i)..], share * ((b * b) + (2 * a * c)));
            Add(products[((3 * length) + i)..], share * 2 * b * c);
            Add(products[((4 * length) + i)..], share * c * c);
            Add(products[((Energy * length) + i)..], share * ((level * level) + ((level + a) * (level + a))));
            Add(products[((Noise * length) + i)..], share * ((unrelated * unrelated) + (2 * a * c)));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Add(Span<float> to, Vector<float> values) => (new Vector<float>(to) + values).CopyTo(to);
    }

    /// <summary>The sums of one window, from products whose weights add up to <paramref name="weight"/>.</summary>
    public static void Window(ReadOnlySpan<float> products, float weight, int centre, int reach, Span<float> sums)
    {
        int length = products.Length / Sums, first = Math.Max(0, centre - reach + 1);
        Span<float> taper = stackalloc float[Math.Min(centre + reach, length) - first];
        for (int i = 0; i < taper.Length; i++)
            taper[i] = reach - Math.Abs(first + i - centre);
        for (int sum = 0; sum < Sums; sum++)
            sums[sum] = TensorPrimitives.Dot(products.Slice((sum * length) + first, taper.Length), taper);
        float least = weight * 2 * LeastNoise * reach * reach;
        sums[0] += least;
        sums[Energy] += least;
    }

    // Newton's method. Noise makes the quartic grow with the stepout and so pulls the minimum toward none; a second pass takes that out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (float Stepout, float Coherence) Minimum(ReadOnlySpan<float> sums)
    {
        if (!(sums[2] > 0 && sums[Energy] > 0))
            return (0, 0);
        float p = 0, left = sums[0], square = sums[2];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int step = 0; step < 3; step++)
            {
                float slope = sums[1] + (p * ((2 * square) + (p * ((3 * sums[3]) + (4 * p * sums[4])))));
                float bend = (2 * square) + (p * ((6 * sums[3]) + (12 * p * sums[4])));
                p = Math.Clamp(p - (slope / Math.Max(bend, square)), -MostStepout, MostStepout);
            }
            if (pass == 0)
            {
                left = Math.Min(Left(sums, p), sums[0]);
                square -= Math.Clamp(sums[Noise] * left / (sums[0] + 1e-20f), 0, MostNoiseShare * square);
            }
        }
        return (p, Math.Clamp(1 - (left / sums[Energy]), 0, 1));
    }
}
