namespace Field.Realtime.Velocity;

/// <summary>
/// The unknown of the inversion: the logarithm of interval slowness in each layer, at nodes evenly spaced along the line.
/// Slowness is linear between nodes and constant beyond the last. Node n stands n spacings along.
/// </summary>
internal sealed class SlownessField(Layering layers, double spacing, int firstNode, double[] column)
{
    private readonly List<double[]> columns = [column];

    public Layering Layers { get; } = layers;

    public double Spacing { get; } = spacing;

    public int First { get; private set; } = firstNode;

    public int Last => First + columns.Count - 1;

    /// <summary>The node's own array, which a solver may change.</summary>
    public double[] this[int node] => columns[Math.Clamp(node, First, Last) - First];

    public int NodeAt(double along) => (int)Math.Floor(along / Spacing);

    /// <summary>New nodes start as copies of the nearest old one.</summary>
    public void Cover(int first, int last)
    {
        if (first < First)
        {
            double[] edge = columns[0];
            columns.InsertRange(0, Enumerable.Range(0, First - first).Select(_ => (double[])edge.Clone()));
            First = first;
        }
        while (Last < last)
            columns.Add((double[])columns[^1].Clone());
    }

    public float[] SlownessAt(double along)
    {
        int node = NodeAt(along);
        double share = (along / Spacing) - node;
        double[] before = this[node], after = this[node + 1];
        float[] slowness = new float[Layers.Count];
        for (int layer = 0; layer < slowness.Length; layer++)
            slowness[layer] = (float)double.Lerp(Math.Exp(before[layer]), Math.Exp(after[layer]), share);
        return slowness;
    }
}
