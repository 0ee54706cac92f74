using System.ComponentModel.DataAnnotations;

namespace Field.Realtime.Alerts;

/// <summary>The <c>[alerts]</c> section.</summary>
internal sealed record AlertSettings
{
    /// <summary>An acknowledged cause that comes back within this many shots is the same alert, and stays acknowledged.</summary>
    [Range(0, 1000)]
    public int HysteresisShots { get; init; } = 5;

    /// <summary>More unacknowledged alerts than this, raised within <see cref="FloodShots"/>, are a flood (ISA-18.2 has ten).</summary>
    [Range(1, 1000)]
    public int FloodAlerts { get; init; } = 10;

    /// <summary>About ten minutes of shooting.</summary>
    [Range(1, 1000)]
    public int FloodShots { get; init; } = 20;

    /// <summary>How long an alert about a past event, such as a refused file, goes on holding.</summary>
    [Range(1, 1000)]
    public int EventShots { get; init; } = 10;

    /// <summary>The silence that raises an alert. Null takes it from the crew's pace, and 0 turns the alert off.</summary>
    [Range(0.0, 10_000.0)]
    public double? NoShotMinutes { get; init; }

    /// <summary>The disk is low once it has room for fewer shots than this.</summary>
    [Range(1, 1_000_000)]
    public int LowDiskShots { get; init; } = 200;
}
