using Field.Acquisition.Formats;
using Field.Office.Functions;
using Field.Office.Sections;
using Field.Realtime.Engine;
using Field.Realtime.Numerics;
using Field.Realtime.Quality;
using Field.Storage.Disks;

namespace Field.Office;

/// <summary>The names, in lower case, are settings and are exported.</summary>
internal enum DatumKind { Flat, Floating }

/// <summary>What an export needs to know beside the line.</summary>
internal sealed record ExportOptions
{
    /// <summary>One small zip in place of a folder.</summary>
    public bool Compact { get; init; }

    /// <summary>The semblance cube is the one part that is not in the snapshot, and on a long line the slowest.</summary>
    public bool WithCube { get; init; } = true;

    /// <summary>Null for none. They are as large as the line's records.</summary>
    public GatherKind? Gathers { get; init; }

    /// <summary>Null where the job has none.</summary>
    public ContractSettings? Contract { get; init; }

    /// <summary>How many files are written at once. A running box keeps its other cores for the shots.</summary>
    public int Writers { get; init; } = 1;

    public IDisk Disk { get; init; } = SystemDisk.Instance;

    /// <summary>The code of the survey's grid, without which a map file could not be placed.</summary>
    public int? Epsg { get; init; }

    public CdpSource CdpSource { get; init; }

    public DatumKind Datum { get; init; }

    public OfficeSettings Office { get; init; } = new();

    public CdpNumbering Cdps { get; private init; } = CdpNumbering.Box;

    /// <summary>To follow "Coordinates: ".</summary>
    public string Grid { get; private init; } = "";

    /// <summary>The settings in force, for the report.</summary>
    public ImmutableArray<Inference> Settings { get; init; } = [];

    public DateTime CreatedAt { get; init; } = DateTime.UtcNow;

    public string Program { get; init; } = $"fieldqc {typeof(ExportOptions).Assembly.GetName().Version!.ToString(3)}";

    /// <summary>Settles the grid and the CDP numbers, which rest on the line as well as on the settings.</summary>
    public ExportOptions For(LineSnapshot line, ILineView view)
    {
        // Exported coordinates are always lengths, so a code of longitude and latitude would misplace them.
        bool isAngular = Epsg is >= 4120 and <= 4326 or 4979;
        int? epsg = line.UtmZone is { } zone ? Utm.Epsg(zone) : isAngular ? null : Epsg;
        return this with
        {
            Epsg = epsg,
            Cdps = CdpNumbering.Of(CdpSource, Office, line, view),
            Grid = line.UtmZone is { } own ? $"EPSG {epsg}, {Utm.Name(own)} on WGS 84, projected from the headers' degrees"
                : epsg is not null ? $"EPSG {epsg}"
                : "the survey's own grid, as in the records or the plan" + (isAngular ? $"; not EPSG {Epsg}, which is in degrees" : ""),
        };
    }
}
