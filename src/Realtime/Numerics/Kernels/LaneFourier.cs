using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// The transform of <see cref="Correlator"/>, on points that are each a vector of real parts and then one of imaginary parts.
/// </summary>
internal static unsafe class LaneFourier<T>
    where T : struct, ILanes<T>
{
    private const float SineOfThird = 0.8660254f;

    /// <summary>Transforms the points, mixes their lanes, and transforms back. With no filter it stops half way.</summary>
    /// <param name="count">A power of two, or three times one.</param>
    /// <param name="turns">Cosine and sine of −2πk / count, in pairs.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Filter(float* data, int count, float* turns, float* filter)
    {
        int parts = count % 3 == 0 ? 3 : 1, each = count / parts;
        if (parts == 3)
            ForwardThirds(data, each, turns);
        for (int part = 0; part < parts; part++)
            Quarters(data + (2 * T.Count * each * part), each, turns, parts, filter == null ? null : filter + (4 * T.Count * each * part));
        if (parts == 3 && filter != null)
            BackwardThirds(data, each, turns);
    }

    /// <summary>The same for a power of two, with every so many of the turns.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Quarters(float* data, nint count, float* turns, nint stride, float* filter)
    {
        nint each = count / 4;
        if (each > 0)
            Forward(data, each, turns, stride);
        if (each > 2)
        {
            for (nint part = 0; part < count; part += each)
                Quarters(data + (2 * T.Count * part), each, turns, 4 * stride, filter == null ? null : filter + (4 * T.Count * part));
        }
        else
        {
            nint paired = count is 2 or 8 ? count : 0;
            Pairs(data, paired);
            if (filter == null)
                return;
            Mix(data, count, filter);
            Pairs(data, paired);
        }
        if (each > 0 && filter != null)
            Backward(data, each, turns, stride);
    }

    [MethodImpl(AggressiveOptimization)]
    private static void ForwardThirds(float* a, nint third, float* turns)
    {
        for (nint k = 0; k < 2 * third; k += 2, a += 2 * T.Count)
        {
            float* b = a + (2 * T.Count * third), c = b + (2 * T.Count * third);
            T sumRe = Re(b) + Re(c), sumIm = Im(b) + Im(c);
            T crossRe = (Re(b) - Re(c)) * T.All(SineOfThird), crossIm = (Im(b) - Im(c)) * T.All(SineOfThird);
            T restRe = T.MultiplyAdd(sumRe, T.All(-0.5f), Re(a)), restIm = T.MultiplyAdd(sumIm, T.All(-0.5f), Im(a));
            Store(a, Re(a) + sumRe, Im(a) + sumIm);
            StoreTurned(b, restRe + crossIm, restIm - crossRe, turns + k);
            StoreTurned(c, restRe - crossIm, restIm + crossRe, turns + (2 * k));
        }
    }

    /// <summary>The adjoint of <see cref="ForwardThirds"/>, which is three times its inverse.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void BackwardThirds(float* a, nint third, float* turns)
    {
        for (nint k = 0; k < 2 * third; k += 2, a += 2 * T.Count)
        {
            float* b = a + (2 * T.Count * third), c = b + (2 * T.Count * third);
            LoadTurnedBack(b, turns + k, out T bRe, out T bIm);
            LoadTurnedBack(c, turns + (2 * k), out T cRe, out T cIm);
            T sumRe = bRe + cRe, sumIm = bIm + cIm, crossRe = (bRe - cRe) * T.All(SineOfThird), crossIm = (bIm - cIm) * T.All(SineOfThird);
            T restRe = T.MultiplyAdd(sumRe, T.All(-0.5f), Re(a)), restIm = T.MultiplyAdd(sumIm, T.All(-0.5f), Im(a));
            Store(a, Re(a) + sumRe, Im(a) + sumIm);
            Store(b, restRe - crossIm, restIm + crossRe);
            Store(c, restRe + crossIm, restIm - crossRe);
        }
    }

    /// <summary>One step of decimation in frequency.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Forward(float* a, nint quarter, float* turns, nint stride)
    {
        nint gap = 2 * T.Count * quarter;
        for (nint k = 0; k < 2 * quarter * stride; k += 2 * stride, a += 2 * T.Count)
        {
            float* b = a + gap, c = b + gap, d = c + gap;
            T evenRe = Re(a) + Re(c), evenIm = Im(a) + Im(c), gapRe = Re(a) - Re(c), gapIm = Im(a) - Im(c);
            T oddRe = Re(b) + Re(d), oddIm = Im(b) + Im(d), crossRe = Re(b) - Re(d), crossIm = Im(b) - Im(d);
            Store(a, evenRe + oddRe, evenIm + oddIm);
            StoreTurned(b, gapRe + crossIm, gapIm - crossRe, turns + k);
            StoreTurned(c, evenRe - oddRe, evenIm - oddIm, turns + (2 * k));
            StoreTurned(d, gapRe - crossIm, gapIm + crossRe, turns + (3 * k));
        }
    }

    /// <summary>The adjoint of <see cref="Forward"/>, which is four times its inverse.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Backward(float* a, nint quarter, float* turns, nint stride)
    {
        nint gap = 2 * T.Count * quarter;
        for (nint k = 0; k < 2 * quarter * stride; k += 2 * stride, a += 2 * T.Count)
        {
            float* b = a + gap, c = b + gap, d = c + gap;
            LoadTurnedBack(b, turns + k, out T bRe, out T bIm);
            LoadTurnedBack(c, turns + (2 * k), out T cRe, out T cIm);
            LoadTurnedBack(d, turns + (3 * k), out T dRe, out T dIm);
            T evenRe = Re(a) + cRe, evenIm = Im(a) + cIm, oddRe = Re(a) - cRe, oddIm = Im(a) - cIm;
            T gapRe = bRe + dRe, gapIm = bIm + dIm, crossRe = dIm - bIm, crossIm = bRe - dRe;
            Store(a, evenRe + gapRe, evenIm + gapIm);
            Store(b, oddRe + crossRe, oddIm + crossIm);
            Store(c, evenRe - gapRe, evenIm - gapIm);
            Store(d, oddRe - crossRe, oddIm - crossIm);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Pairs(float* a, nint count)
    {
        for (; count > 0; count -= 2, a += 4 * T.Count)
        {
            float* b = a + (2 * T.Count);
            T re = Re(a) - Re(b), im = Im(a) - Im(b);
            Store(a, Re(a) + Re(b), Im(a) + Im(b));
            Store(b, re, im);
        }
    }

    /// <summary>The weights of lane j on all the lanes stand side by side, one place earlier for each j.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Mix(float* point, nint count, float* filter)
    {
        for (; count > 0; count--, point += 2 * T.Count, filter += 4 * T.Count)
        {
            T reRe = default, imIm = default, reIm = default, imRe = default;

            // The compiler unrolls no loop of more than four rounds.
            for (int four = 0; four < T.Count; four += 4)
            {
                float* lanes = point + four, weights = filter + T.Count - 1 - four;
                MixLane(lanes, weights, ref reRe, ref imIm, ref reIm, ref imRe);
                MixLane(lanes + 1, weights - 1, ref reRe, ref imIm, ref reIm, ref imRe);
                MixLane(lanes + 2, weights - 2, ref reRe, ref imIm, ref reIm, ref imRe);
                MixLane(lanes + 3, weights - 3, ref reRe, ref imIm, ref reIm, ref imRe);
            }
            Store(point, reRe - imIm, reIm + imRe);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void MixLane(float* lane, float* weights, ref T reRe, ref T imIm, ref T reIm, ref T imRe)
    {
        T re = T.All(*lane), im = T.All(lane[T.Count]), weightRe = T.Load(weights), weightIm = T.Load(weights + (2 * T.Count));
        reRe = T.MultiplyAdd(re, weightRe, reRe);
        imIm = T.MultiplyAdd(im, weightIm, imIm);
        reIm = T.MultiplyAdd(re, weightIm, reIm);
        imRe = T.MultiplyAdd(im, weightRe, imRe);
    }

    [MethodImpl(AggressiveInlining)]
    private static T Re(float* point) => T.Load(point);

    [MethodImpl(AggressiveInlining)]
    private static T Im(float* point) => T.Load(point + T.Count);

    [MethodImpl(AggressiveInlining)]
    private static void Store(float* point, T re, T im)
    {
        re.Store(point);
        im.Store(point + T.Count);
    }

    [MethodImpl(AggressiveInlining)]
    private static void StoreTurned(float* point, T re, T im, float* turn)
    {
        T cos = T.All(turn[0]), sin = T.All(turn[1]);
        Store(point, (re * cos) - (im * sin), T.MultiplyAdd(re, sin, im * cos));
    }

    [MethodImpl(AggressiveInlining)]
    private static void LoadTurnedBack(float* point, float* turn, out T re, out T im)
    {
        T cos = T.All(turn[0]), sin = T.All(turn[1]);
        re = T.MultiplyAdd(Re(point), cos, Im(point) * sin);
        im = (Im(point) * cos) - (Re(point) * sin);
    }
}
