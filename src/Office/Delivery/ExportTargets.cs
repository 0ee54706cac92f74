namespace Field.Office.Delivery;

/// <summary>The places that the screen may export to.</summary>
internal static class ExportTargets
{
    /// <summary>Reads only the table of mounts, so a share that hangs cannot hold up the screen.</summary>
    public static ImmutableArray<string> Find(ExportSettings settings) => Find(settings, DriveInfo.GetDrives().Select(drive => drive.Name));

    /// <summary>Only mount points count as sticks: a folder that a pulled stick left behind is on the box's own disk.</summary>
    public static ImmutableArray<string> Find(ExportSettings settings, IEnumerable<string> mountPoints) =>
    [
        .. mountPoints.Where(point =>
            settings.UsbRoots.Any(root => $"{point}/".StartsWith($"{root.TrimEnd('/')}/", StringComparison.Ordinal)))
            .Order(StringComparer.Ordinal).Append(settings.Folder).OfType<string>().Distinct(),
    ];
}
