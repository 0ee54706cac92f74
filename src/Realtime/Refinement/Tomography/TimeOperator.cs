using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Velocity;

namespace Field.Realtime.Refinement.Tomography;

/// <summary>
/// The (x, τ) tomography that <c>flatten</c> and <c>traveltime</c> share (Guitton, Claerbout and Lomask, 2004, equation 10; Toldi, 1984,
/// equation 3). It takes a change in the logarithm of slowness, at every node and layer of a field, to the change in seconds
/// of the reflection time at every panel, row and offset.
/// </summary>
internal sealed class TimeOperator : ILinearOperator
{
    /// <summary>
    /// The shapes across offset that the estimate of the normal matrix keeps: moveout is smooth, so a few hold most of it.
    /// </summary>
    private const int Shapes = 4;

    private readonly PanelGrid grid;
    private readonly int layers;
    private readonly float[] slowness;
    private readonly float[] scratch;
    private readonly CancellationToken cancel;

    /// <param name="cancel">Looked at once for each panel, here and whenever the operator is applied.</param>
    public TimeOperator(IReadOnlyList<Panel> panels, PanelGrid grid, SlownessField field, CancellationToken cancel)
    {
        this.grid = grid;
        layers = field.Layers.Count;
        this.cancel = cancel;
        slowness = [.. Enumerable.Range(field.First, field.Last - field.First + 1).SelectMany(node => field[node])
            .Select(v => (float)Math.Exp(v))];
        scratch = new float[slowness.Length];
        Rays = new PanelRays[panels.Count];
        for (int p = 0; p < Rays.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            Rays[p] = new PanelRays(panels[p], grid, field, slowness);
        }
    }

    public PanelRays[] Rays { get; }

    public int ModelSize => slowness.Length;

    public int DataSize => Rays.Length * grid.Size;

    /// <summary>How far from the diagonal its normal matrix reaches.</summary>
    public int Band => (Rays.Max(rays => rays.LastNode - rays.FirstNode) + 2) * layers;

    public void Forward(ReadOnlySpan<float> model, Span<float> data)
    {
        TensorPrimitives.Multiply(model, slowness, scratch);
        for (int p = 0, at = 0; p < Rays.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            for (int row = 0; row < grid.Rows.Count; row++, at += grid.Classes)
                Rays[p].Forward(row, scratch, data.Slice(at, grid.Classes));
        }
    }

    public void Adjoint(ReadOnlySpan<float> data, Span<float> model)
    {
        Array.Clear(scratch);
        for (int p = 0, at = 0; p < Rays.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            for (int row = 0; row < grid.Rows.Count; row++, at += grid.Classes)
                Rays[p].Adjoint(row, data.Slice(at, grid.Classes), scratch);
        }
        TensorPrimitives.MultiplyAdd(scratch, slowness, model, model);
    }

    /// <summary>Adds an estimate of the normal matrix of <see cref="RelativeTimes"/>, for a preconditioner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddNormal(float[] weights, BandedCholesky matrix)
    {
        int lanes = Vector<float>.Count, height = ((Shapes * grid.Rows.Count) + lanes - 1) / lanes * lanes;
        float[] ones = [.. Enumerable.Repeat(1f, height)], shapes = new float[(Shapes + 1) * grid.Classes];
        float[] delays = new float[grid.Classes], columns = new float[Band * height];
        Array.Clear(scratch);
        for (int p = 0; p < Rays.Length; p++)
        {
            cancel.ThrowIfCancellationRequested();
            int first = Rays[p].FirstNode * layers, size = ((Rays[p].LastNode + 1) * layers) - first;
            Array.Clear(columns);
            for (int row = 0; row < grid.Rows.Count; row++)
            {
                ReadOnlySpan<float> weight = weights.AsSpan((p * grid.Size) + (row * grid.Classes), grid.Classes);
                for (int shape = 0; shape <= Shapes && Orthonormal(shape, weight, shapes, delays); shape++)
                {
                    if (shape == 0)
                        continue;
                    Rays[p].Adjoint(row, delays, scratch);
                    for (int cell = 0; cell < size; cell++)
                        columns[(cell * height) + (row * Shapes) + shape - 1] = scratch[first + cell] * slowness[first + cell];
                    Array.Clear(scratch, first, size);
                }
            }
            var crossed = new List<int>();
            for (int cell = 0; cell < size; cell++)
            {
                if (!columns.AsSpan(cell * height, height).ContainsAnyExcept(0f))
                    continue;
                Array.Copy(columns, cell * height, columns, crossed.Count * height, height);
                crossed.Add(cell);
            }
            new MoveoutOperator(size, height, [.. crossed], columns).AddNormal(ones, matrix, first, ..ModelSize);
        }
    }

    // The next polynomial in offset, by Gram and Schmidt under the weights, and its product with them. False if too few offsets live.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Orthonormal(int degree, ReadOnlySpan<float> weights, Span<float> shapes, Span<float> weighted)
    {
        int count = weights.Length;
        Span<float> shape = shapes.Slice(degree * count, count);
        for (int c = 0; c < count; c++)
            shape[c] = degree == 0 ? 1 : c * shapes[((degree - 1) * count) + c];
        for (int lower = 0; lower < degree; lower++)
        {
            TensorPrimitives.Multiply(shape, weights, weighted);
            ReadOnlySpan<float> other = shapes.Slice(lower * count, count);
            TensorPrimitives.MultiplyAdd(other, -TensorPrimitives.Dot<float>(weighted, other), shape, shape);
        }
        TensorPrimitives.Multiply(shape, weights, weighted);
        float norm = MathF.Sqrt(TensorPrimitives.Dot<float>(weighted, shape));
        if (!(norm > 0.01f))
            return false;
        TensorPrimitives.Divide(shape, norm, shape);
        TensorPrimitives.Divide(weighted, norm, weighted);
        return true;
    }
}
