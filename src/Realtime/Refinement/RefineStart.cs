using System.Globalization;
using Field.Acquisition;

namespace Field.Realtime.Refinement;

internal enum StartKind { Live, Layered, Constant }

/// <summary>The model that a method starts from: the live one, the live one with no lateral change, or one velocity in m/s.</summary>
internal sealed record RefineStart(StartKind Kind, double Velocity = 0)
{
    public const string Choices = "live, layered, or constant:V with V from 50 to 9000 m/s";

    public static RefineStart Live { get; } = new(StartKind.Live);

    public static RefineStart Layered { get; } = new(StartKind.Layered);

    public static RefineStart Constant(double velocity) => new(StartKind.Constant, velocity);

    /// <summary>Null where the text is not one of <see cref="Choices"/>.</summary>
    public static RefineStart? Parse(string text) => text.Trim().ToLowerInvariant().Split(':') switch
    {
        ["live"] => Live,
        ["layered"] => Layered,
        ["constant", string number] when double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double velocity)
            && velocity is >= 50 and <= 9000 => Constant(velocity),
        _ => null,
    };

    /// <summary>A stored start for a reader: "layered", or a speed in the survey's unit.</summary>
    public static string InWords(string stored, SurveyUnit unit) =>
        Parse(stored) is { Kind: StartKind.Constant } start ? $"{unit.Describe(start.Velocity)}/s" : stored;

    public override string ToString() => Kind switch
    {
        StartKind.Live => "live",
        StartKind.Layered => "layered",
        _ => string.Create(CultureInfo.InvariantCulture, $"constant:{Velocity}"),
    };
}
