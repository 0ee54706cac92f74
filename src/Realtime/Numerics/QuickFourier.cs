using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace Field.Realtime.Numerics;

/// <summary>The transform for the many small spectra of each record. MathNet's works out its sines anew in every call.</summary>
internal static class QuickFourier
{
    private static readonly ConcurrentDictionary<int, Complex32[]> Turns = [];

    /// <summary>The unscaled power of real samples, from no frequency up to the last before Nyquist's.</summary>
    /// <param name="samples">A power of two of them, which are used as scratch.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Power(Span<float> samples, Span<float> power)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(BitOperations.PopCount((uint)samples.Length), 1);
        Complex32[] turns = Turns.GetOrAdd(samples.Length, TurnsOf);

        // The even and odd samples go as real and imaginary parts. Their spectra are the parts that are even and odd about frequency 0.
        Span<Complex32> values = MemoryMarshal.Cast<float, Complex32>(samples);
        Transform(values, turns);
        for (int k = 0; k < values.Length; k++)
        {
            Complex32 one = values[k], other = values[-k & (values.Length - 1)];
            Complex32 even = new(one.Real + other.Real, one.Imaginary - other.Imaginary);
            Complex32 odd = new(one.Imaginary + other.Imaginary, other.Real - one.Real), both = even + (odd * turns[k]);
            power[k] = ((both.Real * both.Real) + (both.Imaginary * both.Imaginary)) / 4;
        }
    }

    /// <param name="turns">Those of twice the length.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transform(Span<Complex32> values, Complex32[] turns)
    {
        int count = values.Length;
        for (int i = 1, mirror = 0; i < count; i++)
        {
            // Counting with the bits in reverse order flips as many from the top as the count flips from the bottom.
            mirror ^= count - (count >> (BitOperations.TrailingZeroCount(i) + 1));
            if (i < mirror)
                (values[i], values[mirror]) = (values[mirror], values[i]);
        }
        for (int half = 1, stride = count; half < count; half *= 2, stride /= 2)
        {
            for (int first = 0; first < count; first += 2 * half)
            {
                for (int k = 0; k < half; k++)
                {
                    Complex32 even = values[first + k], odd = values[first + k + half] * turns[k * stride];
                    values[first + k] = even + odd;
                    values[first + k + half] = even - odd;
                }
            }
        }
    }

    private static Complex32[] TurnsOf(int count)
    {
        var turns = new Complex32[count / 2];
        for (int k = 0; k < turns.Length; k++)
            turns[k] = new((float)double.CosPi(2.0 * k / count), (float)-double.SinPi(2.0 * k / count));
        return turns;
    }
}
