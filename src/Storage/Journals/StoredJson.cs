using System.Text.Json;
using System.Text.Json.Serialization;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Text;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Sources;
using Field.Realtime.Statics;
using Field.Storage.Models;
using Field.Storage.Spools;

namespace Field.Storage.Journals;

/// <summary>The JSON of all that a job folder keeps.</summary>
[JsonSourceGenerationOptions(GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(LineEvent.ShotTaken))]
[JsonSerializable(typeof(LineEvent.ShotMoved))]
[JsonSerializable(typeof(LineEvent.Regraded))]
[JsonSerializable(typeof(LineEvent.Rejection))]
[JsonSerializable(typeof(LineEvent.Corrected))]
[JsonSerializable(typeof(LineEvent.SamplesLost))]
[JsonSerializable(typeof(LineEvent.PlanChanged))]
[JsonSerializable(typeof(PackedPlan))]
[JsonSerializable(typeof(LineEvent.PlanEdited))]
[JsonSerializable(typeof(LineEvent.PlanApplied))]
[JsonSerializable(typeof(LineEvent.HarvestBegun))]
[JsonSerializable(typeof(LineEvent.HarvestEnded))]
[JsonSerializable(typeof(LineEvent.SettingsChanged))]
[JsonSerializable(typeof(LineEvent.SetUp))]
[JsonSerializable(typeof(LineEvent.Reported))]
[JsonSerializable(typeof(LineEvent.VibratorsReported))]
[JsonSerializable(typeof(LineEvent.AlertChanged))]
[JsonSerializable(typeof(LineEvent.ModelRevised))]
[JsonSerializable(typeof(LineEvent.ModelRefined))]
[JsonSerializable(typeof(LineEvent.ModelChosen))]
[JsonSerializable(typeof(LineEvent.BodyChecked))]
[JsonSerializable(typeof(LineEvent.ShotNoted))]
[JsonSerializable(typeof(LineEvent.Waived))]
[JsonSerializable(typeof(FileTaken))]
[JsonSerializable(typeof(DamageReported))]
[JsonSerializable(typeof(ReceiverLines))]
[JsonSerializable(typeof(ModelFile.Head))]
[JsonSerializable(typeof(SpoolRun))]
[JsonSerializable(typeof(TraceSpool.Mark))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    private static readonly Lazy<JsonSerializerOptions> Made = new(() => RulesFor(Default!));

    public static JsonSerializerOptions Rules => Made.Value;

    /// <summary>Enumerations go by name. Flags stay numbers, so that one unknown flag does not cost the rest.</summary>
    public static JsonSerializerOptions RulesFor(JsonSerializerContext types)
    {
        JsonSerializerOptions rules = new()
        {
            TypeInfoResolver = types.KeepingDefaults(),
            PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
            IgnoreReadOnlyProperties = true,
            RespectNullableAnnotations = true,
            RespectRequiredConstructorParameters = true,
            Converters =
            {
                ByName<StackVelocities>(), ByName<RecordUse>(), ByName<SweepShape>(), ByName<TaperShape>(), ByName<AuxRole>(),
                ByName<TraceKind>(), ByName<StackMethod>(), ByName<LengthUnit>(), ByName<PositionSource>(), ByName<SurveyLayout>(),
                ByName<StaticsSource>(), ByName<DeconvolutionKind>(), ByName<RecordKind>(), ByName<AlertKind>(), ByName<Severity>(),
                ByName<AlertState>(), ByName<AlertSource>(),
            },
        };
        rules.MakeReadOnly();
        return rules;
    }

    private static JsonStringEnumConverter<T> ByName<T>() where T : struct, Enum =>
        new(JsonNamingPolicy.SnakeCaseLower, allowIntegerValues: false);
}
