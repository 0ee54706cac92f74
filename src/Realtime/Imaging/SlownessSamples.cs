using System.Numerics.Tensors;
using Field.Realtime.Conditioning;
using Field.Realtime.Numerics.Kernels;

namespace Field.Realtime.Imaging;

/// <summary>Gives stacking slowness at each sample of a conditioned trace, from its logarithm at the cube's times.</summary>
internal sealed class SlownessSamples
{
    private readonly Interpolation places;

    public SlownessSamples(Recipe recipe)
    {
        places = new Interpolation(Math.Max(recipe.Rows.Count, 2), recipe.Time.Count);
        for (int i = 0; i < recipe.Time.Count; i++)
            places.Set(i, recipe.Rows.IndexOf(recipe.Time[i]));
    }

    public void Fill(float[] curve, Span<float> slowness)
    {
        places.Read(curve is [var only] ? [only, only] : curve, 1, slowness, KernelWidths.Widest);
        TensorPrimitives.Exp(slowness, slowness);
    }
}
