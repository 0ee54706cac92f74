using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Field.Display.Web.Routes;
using Field.Realtime.Engine;
using Field.Storage.Journals;

namespace Field.Appliance.Tests;

/// <summary>The generated code is held to the framework's reflection, by which earlier releases wrote and read.</summary>
public sealed class GeneratedJsonTests
{
    [Fact]
    public void Every_event_can_be_stored() => Assert.All(EventText.Kinds, kind => StoredJson.Rules.GetTypeInfo(kind));

    [Theory]
    [InlineData(typeof(StoredJson))]
    [InlineData(typeof(RouteJson))]
    public void Every_type_is_known_and_every_choice_goes_by_name(Type context)
    {
        List<JsonTypeInfo> all = Reached(context);

        Assert.DoesNotContain(all, each => each.Type == typeof(object));
        Assert.All(
            all.Where(each => each.Type.IsEnum && !(context == typeof(StoredJson) && each.Type.IsDefined(typeof(FlagsAttribute)))),
            each => Assert.StartsWith("\"", JsonSerializer.Serialize(Enum.GetValues(each.Type).GetValue(0), each)));
    }

    [Theory]
    [InlineData(typeof(StoredJson))]
    [InlineData(typeof(RouteJson))]
    public void A_property_that_is_left_out_or_null_is_read_as_reflection_reads_it(Type context)
    {
        JsonSerializerOptions generated = RulesOf(context);
        JsonSerializerOptions reflected = new(generated) { TypeInfoResolver = new DefaultJsonTypeInfoResolver() };
        List<JsonTypeInfo> objects = Reached(context).FindAll(each => each.Kind == JsonTypeInfoKind.Object && !each.Type.IsAbstract);
        int read = 0;
        foreach (JsonTypeInfo type in objects)
        {
            JsonObject least = (JsonObject)Least(reflected.GetTypeInfo(type.Type))!;
            List<string> texts = [least.ToJsonString(), "{}"];
            foreach (JsonPropertyInfo property in type.Properties)
            {
                JsonNode changed = least.DeepClone();
                changed[property.Name] = null;
                texts.Add(changed.ToJsonString());
            }
            Assert.All(texts, text => Assert.Equal(Outcome(text, type.Type, reflected), Outcome(text, type.Type, generated)));
            read += Outcome(texts[0], type.Type, generated).Contains('{', StringComparison.Ordinal) ? 1 : 0;
        }
        Assert.InRange(read, objects.Count * 3 / 4, objects.Count);
    }

    [Fact]
    public void Settings_that_an_earlier_release_did_not_have_take_their_defaults()
    {
        ReadOnlySpan<byte> text = "settings {\"settings\":{\"quality\":{}}}\n"u8;

        var changed = (LineEvent.SettingsChanged)Assert.Single(EventText.Read(ref text));

        Assert.True(LineSettings.AreAlike(new LineSettings(), changed.Settings));
    }

    private static JsonSerializerOptions RulesOf(Type context) => context == typeof(StoredJson) ? StoredJson.Rules : HttpJson.Json;

    private static string Outcome(string text, Type type, JsonSerializerOptions rules)
    {
        try
        {
            return $"{type.Name} {JsonSerializer.Serialize(JsonSerializer.Deserialize(text, type, rules), type, rules)}";
        }
        catch (Exception fault)
        {
            return $"{type.Name} {fault.GetType().Name}";
        }
    }

    /// <summary>Only what is required.</summary>
    private static JsonNode? Least(JsonTypeInfo type) => type.Kind switch
    {
        JsonTypeInfoKind.Object => new JsonObject(type.Properties.Where(property => property.IsRequired)
            .Select(property => KeyValuePair.Create(property.Name, Least(type.Options.GetTypeInfo(property.PropertyType))))),
        JsonTypeInfoKind.Enumerable => new JsonArray(),
        JsonTypeInfoKind.Dictionary => new JsonObject(),
        _ => type.Type.IsValueType ? JsonSerializer.SerializeToNode(Activator.CreateInstance(type.Type), type) : "",
    };

    private static List<JsonTypeInfo> Reached(Type context)
    {
        JsonSerializerOptions rules = RulesOf(context);
        Dictionary<Type, JsonTypeInfo> found = [];
        foreach (CustomAttributeData root in context.CustomAttributes.Where(one => one.AttributeType == typeof(JsonSerializableAttribute)))
            Visit((Type)root.ConstructorArguments[0].Value!);
        return [.. found.Values];

        void Visit(Type declared)
        {
            JsonTypeInfo info = rules.GetTypeInfo(Nullable.GetUnderlyingType(declared) ?? declared);
            if (!found.TryAdd(info.Type, info))
                return;
            if (info.ElementType is { } item)
                Visit(item);
            foreach (JsonDerivedType kind in info.PolymorphismOptions?.DerivedTypes ?? [])
                Visit(kind.DerivedType);
            foreach (JsonPropertyInfo property in info.Properties.Where(property => IsWritten(property, rules)))
                Visit(property.PropertyType);
        }
    }

    private static bool IsWritten(JsonPropertyInfo property, JsonSerializerOptions rules) => property.Get is not null
        && (property.Set is not null || !rules.IgnoreReadOnlyProperties
            || rules.GetTypeInfo(property.PropertyType).Kind is JsonTypeInfoKind.Enumerable or JsonTypeInfoKind.Dictionary);
}
