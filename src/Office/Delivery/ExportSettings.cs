using System.ComponentModel.DataAnnotations;
using Field.Office.Sections;

namespace Field.Office.Delivery;

/// <summary>The <c>[export]</c> settings.</summary>
internal sealed record ExportSettings
{
    /// <summary>Where automatic exports go. It is never created, since it may be on a stick or a share that is absent.</summary>
    public string? Folder { get; init; }

    /// <summary>With 0, only at the end of the line.</summary>
    [Range(0, int.MaxValue)]
    public int EveryShots { get; init; } = 50;

    /// <summary>After so long without a shot, the line counts as ended.</summary>
    [Range(0.01, 1440)]
    public double QuietMinutes { get; init; } = 15;

    [Range(0.1, 86_400)]
    public double RetrySeconds { get; init; } = 30;

    /// <summary>How many of the newest automatic exports stay.</summary>
    [Range(1, int.MaxValue)]
    public int Keep { get; init; } = 3;

    /// <summary>Automatic exports are one small zip each.</summary>
    public bool Compact { get; init; }

    [Range(1024, 999_999)]
    public int? Epsg { get; init; }

    public CdpSource CdpNumbers { get; init; }

    /// <summary>Of the stack and the velocities.</summary>
    public DatumKind Datum { get; init; }

    /// <summary>Whatever is mounted at or under these is offered on the screen.</summary>
    public ImmutableArray<string> UsbRoots { get; init; } = ["/media", "/run/media"];

    /// <summary>
    /// The places that the screen may export to. Only mount points count as sticks: a folder that a pulled stick left behind is on the
    /// box's own disk. It reads only the table of mounts, so a share that hangs cannot hold up the screen.
    /// </summary>
    public ImmutableArray<string> Targets(IEnumerable<string>? mountPoints = null)
    {
        mountPoints ??= DriveInfo.GetDrives().Select(drive => drive.Name);
        bool IsStick(string point) => UsbRoots.Any(root => $"{point}/".StartsWith($"{root.TrimEnd('/')}/", StringComparison.Ordinal));
        return [.. mountPoints.Where(IsStick).Order(StringComparer.Ordinal).Append(Folder).OfType<string>().Distinct()];
    }
}
