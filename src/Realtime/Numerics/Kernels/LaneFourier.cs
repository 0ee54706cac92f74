using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Field.Realtime.Numerics.Kernels;

/// <summary>
/// The radix-4 transform of <see cref="Correlator"/>, on points that are each a vector of real parts and then one of imaginary parts.
/// </summary>
internal static unsafe class LaneFourier<T>
    where T : struct, ILanes<T>
{
    /// <summary>Transforms a power of two of points, mixes their lanes, and transforms back. With no filter it stops half way.</summary>
    /// <param name="turns">Cosine and sine of −2πk / (count × stride), in pairs.</param>
    [MethodImpl(AggressiveOptimization)]
    public static void Filter(float* data, int count, float* turns, int stride, float* filter)
    {
        int parts = Math.Min(count, 4), each = count / parts;
        if (parts == 4)
            Forward(data, each, turns, stride);
        else if (parts == 2)
            Pair(data);
        for (int part = 0; part < parts; part++)
        {
            float* own = data + (2 * T.Count * each * part), its = filter == null ? null : filter + (4 * T.Count * each * part);
            if (each > 1)
                Filter(own, each, turns, 4 * stride, its);
            else if (its != null)
                Mix(own, its);
        }
        if (filter != null && parts == 4)
            Backward(data, each, turns, stride);
        else if (filter != null && parts == 2)
            Pair(data);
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
    private static void Pair(float* a)
    {
        float* b = a + (2 * T.Count);
        T re = Re(a) - Re(b), im = Im(a) - Im(b);
        Store(a, Re(a) + Re(b), Im(a) + Im(b));
        Store(b, re, im);
    }

    /// <summary>The weights of lane j on all the lanes stand side by side, one place earlier for each j.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Mix(float* point, float* filter)
    {
        T reRe = default, imIm = default, reIm = default, imRe = default;
        for (nint j = 0; j < T.Count; j++)
        {
            T re = T.All(point[j]), im = T.All(point[T.Count + j]);
            T weightRe = T.Load(filter + T.Count - 1 - j), weightIm = T.Load(filter + (3 * T.Count) - 1 - j);
            reRe = T.MultiplyAdd(re, weightRe, reRe);
            imIm = T.MultiplyAdd(im, weightIm, imIm);
            reIm = T.MultiplyAdd(re, weightIm, reIm);
            imRe = T.MultiplyAdd(im, weightRe, imRe);
        }
        Store(point, reRe - imIm, reIm + imRe);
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
