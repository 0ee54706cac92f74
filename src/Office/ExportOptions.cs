using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Storage.Disks;

namespace Field.Office;

/// <summary>What an export needs to know beside the line.</summary>
internal sealed record ExportOptions
{
    /// <summary>One small zip in place of a folder.</summary>
    public bool Compact { get; init; }

    /// <summary>The semblance cube is the one part that is not in the snapshot, and on a long line the slowest.</summary>
    public bool WithCube { get; init; } = true;

    /// <summary>Null where the job has none.</summary>
    public ContractSettings? Contract { get; init; }

    public IDisk Disk { get; init; } = SystemDisk.Instance;

    /// <summary>The code of the survey's grid, without which a map file could not be placed.</summary>
    public int? Epsg { get; init; }

    /// <summary>The settings in force, for the report.</summary>
    public ImmutableArray<Inference> Settings { get; init; } = [];

    public DateTime CreatedAt { get; init; } = DateTime.UtcNow;

    public string Program { get; init; } = $"fieldqc {typeof(ExportOptions).Assembly.GetName().Version!.ToString(3)}";
}
