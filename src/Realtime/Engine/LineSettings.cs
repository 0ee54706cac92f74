using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition.Geometry;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Coverage;
using Field.Realtime.Quality;
using Field.Realtime.Sources;

namespace Field.Realtime.Engine;

/// <summary>The settings that shape a line's results. A job keeps them, so that an export agrees with what the screen showed.</summary>
internal sealed record LineSettings
{
    public CoverageSettings Coverage { get; init; } = new();

    public QualitySettings Quality { get; init; } = new();

    public ImagingSettings Velocity { get; init; } = new();

    public AlertSettings Alerts { get; init; } = new();

    public VibroseisSettings Vibroseis { get; init; } = new();

    /// <summary>What <see cref="VibroseisSettings.PilotFile"/> held.</summary>
    public Pilot? Pilot { get; init; }

    public RepeatSettings Repeats { get; init; } = new();

    /// <summary>Equality by value, which a record of settings does not give its arrays.</summary>
    public static bool AreAlike<T>(T one, T other) => Equals(one, other) || Text(one) == Text(other);

    private static string Text<T>(T value) => JsonSerializer.Serialize(value, typeof(T), ComparedJson.Default);
}

[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata, NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals)]
[JsonSerializable(typeof(LineSettings))]
[JsonSerializable(typeof(GeometrySettings))]
[JsonSerializable(typeof(CorrectionRequest))]
internal sealed partial class ComparedJson : JsonSerializerContext;
