using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace Field.Realtime.Numerics;

/// <summary>The transform for the many small spectra of each record. MathNet's works out its sines anew in every call.</summary>
internal static class QuickFourier
{
    private static readonly ConcurrentDictionary<int, Complex32[]> Turns = [];

    /// <summary>In place and unscaled. The length is a power of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Forward(Span<Complex32> values)
    {
        int count = values.Length;
        ArgumentOutOfRangeException.ThrowIfNotEqual(BitOperations.PopCount((uint)count), 1);
        Complex32[] turns = Turns.GetOrAdd(count, TurnsOf);
        for (int i = 1, mirror = 0; i < count; i++)
        {
            // Counting with the bits in reverse order flips as many from the top as the count flips from the bottom.
            mirror ^= count - (count >> (BitOperations.TrailingZeroCount(i) + 1));
            if (i < mirror)
                (values[i], values[mirror]) = (values[mirror], values[i]);
        }
        for (int half = 1, stride = count / 2; half < count; half *= 2, stride /= 2)
        {
            for (int first = 0; first < count; first += 2 * half)
            {
                for (int k = 0; k < half; k++)
                {
                    Complex32 even = values[first + k], odd = values[first + k + half] * turns[k * stride];
                    (values[first + k], values[first + k + half]) = (even + odd, even - odd);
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
