using Field.Realtime.Numerics.Solvers;

namespace Field.Realtime.Tests.Velocity;

internal static class DotTest
{
    /// <summary>⟨A m, d⟩ = ⟨m, Aᵀ d⟩ for random m and d, and both directions add to their output.</summary>
    public static void Passes(ILinearOperator linear)
    {
        var random = new Random(11);
        float[] model = Noise(linear.ModelSize), data = Noise(linear.DataSize);
        float[] forward = new float[data.Length], adjoint = new float[model.Length];
        linear.Forward(model, forward);
        linear.Adjoint(data, adjoint);
        double scale = Math.Sqrt(Dot(forward, forward)), once = Dot(forward, data);
        Assert.True(scale > 0);
        Assert.Equal(once, Dot(model, adjoint), 1e-4 * scale);
        linear.Forward(model, forward);
        linear.Adjoint(data, adjoint);
        Assert.Equal(2 * once, Dot(forward, data), 1e-4 * scale);
        Assert.Equal(2 * once, Dot(model, adjoint), 1e-4 * scale);

        float[] Noise(int length) => [.. Enumerable.Range(0, length).Select(_ => random.NextSingle() - 0.5f)];
    }

    private static double Dot(float[] a, float[] b) => a.Zip(b, (x, y) => (double)x * y).Sum();
}
