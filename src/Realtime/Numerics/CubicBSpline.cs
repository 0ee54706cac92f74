using System.Numerics;
using System.Runtime.CompilerServices;

namespace Field.Realtime.Numerics;

/// <summary>
/// The uniform cubic B-spline on four samples a, b, c, d, at a fraction u of the way from b to c. With v = 1 − u,
/// <code>
/// 6 f  = v³ a + (4 − 3u²(1 + v)) b + (4 − 3v²(1 + u)) c + u³ d
/// 2 f′ = v² (b − a) + (1 + 2uv) (c − b) + u² (d − c)
/// </code>
/// Callers fold the 6 and the 2 into scales of their own.
/// </summary>
internal static class CubicBSpline
{
    /// <summary>The weights of the samples in 6 f.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T A, T B, T C, T D) Weights<T>(T u)
        where T : IFloatingPoint<T>
    {
        T v = T.One - u, three = T.CreateTruncating(3), four = T.CreateTruncating(4);
        return (v * v * v, four - (three * u * u * (T.One + v)), four - (three * v * v * (T.One + u)), u * u * u);
    }

    /// <summary>The weights of the samples' differences in 2 f′.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (T Ab, T Bc, T Cd) SlopeWeights<T>(T u)
        where T : IFloatingPoint<T> => ((T.One - u) * (T.One - u), T.One + ((u + u) * (T.One - u)), u * u);
}
