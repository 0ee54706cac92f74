namespace Field.Realtime.Numerics.Solvers;

/// <summary>A matrix known only by what it and its transpose do. Both add to their output, as in Claerbout's convention.</summary>
internal interface ILinearOperator
{
    int ModelSize { get; }

    int DataSize { get; }

    /// <summary>data += A model</summary>
    void Forward(ReadOnlySpan<float> model, Span<float> data);

    /// <summary>model += Aᵀ data</summary>
    void Adjoint(ReadOnlySpan<float> data, Span<float> model);
}
