settings-other-model = Файл содержит настройки прибора «{ $given }», требуются настройки прибора «{ $needed }». Ничего не записано. Выберите другой файл.
settings-firmware = ПО { $firmware }
settings-equal = Различий нет.
settings-differences = { $count } { $count ->
        [one] различие
        [few] различия
       *[other] различий
    }.
settings-note = Примечание
settings-parameter = Параметр
settings-value = Значение
settings-unit = Ед. изм.
settings-none = У этого прибора нет настроек, которые можно прочитать.
settings-has-passwords = Файл содержит пароли в открытом виде. Ограничьте доступ к файлу.
settings-simulated = Эти настройки считаны с имитатора, а не с прибора.
misfit-unknown = у этой модели нет такой настройки
misfit-not-fitted = нет в этом исполнении или версии ПО
misfit-read-only = отличается, но доступен только для чтения
misfit-not-in-file = нет в файле, останется прежним
misfit-unsuited = значение не подходит этой версии прибора: { $why }
misfit-invalid = в файле недопустимое значение: { $why }
load-summary = К записи: { $changes }. Уже совпадает: { $same }. Относится к самому прибору: { $own }. Не применимо: { $unloaded }.
load-own-left = Не записывается без --with { $id }: { $change }
load-invalid = В файле есть недопустимые значения, поэтому ничего не записано. Исправьте их или добавьте --skip-invalid.
load-not-in-file = Параметра «{ $id }» нет в файле.
load-failed-ask = Записаны не все значения. Повторить (r), вернуть прежние значения (u) или оставить без изменений (Enter)?
load-failed-hint = Чтобы повторить, выполните ту же команду. Чтобы вернуть прежние значения: settings load snapshot:{ $number }
load-undone = Загрузка не удалась, прежние значения возвращены.
load-some-failed = Загружено не во все приборы: { $done } из { $all }.
load-unit = Адрес { $unit }
load-done = Записано параметров: { $count }.
action-open-settings = Открыть файл настроек…
action-save-settings = Сохранить настройки…
action-load-settings = Загрузить настройки…
action-load-many = Загрузить настройки в несколько приборов…
action-compare = Сравнить настройки…
save-title = Сохранить настройки в файл
save-passwords = Сохранить также пароли
save-without-edits = В файл сохраняются текущие настройки прибора. Не записано изменений: { $count }.
load-title = Загрузка настроек
load-source = Источник: { $source }
load-target = Прибор: { $device }
load-counts = Отличается и будет записано: { $changes }. Уже совпадает: { $same }.
load-own = Относится к конкретному экземпляру
load-own-hint = Записываются только отмеченные значения.
load-unloaded = Не будет загружено
load-drops-edits = Незаписанные изменения на вкладке «Параметры» будут отменены.
many-title = Загрузка в несколько приборов
many-results = Итоги загрузки
many-none = Файл содержит настройки прибора «{ $model }»; приборы этой модели не подключены.
many-no-own = Адрес, скорость, заводской номер, часы, показания и калибровки не переносятся.
many-write = Записать в { $count } { $count ->
        [one] прибор
        [few] прибора
       *[other] приборов
    }
many-details = Подробнее…
many-skipped = Пропущен, ничего не записано.
compare-title = Сравнение настроек
compare-only = Только различия
compare-file = Файл…
compare-left-file = Файл слева
compare-right-file = Файл справа
compare-left-device = Прибор слева
compare-right-device = Прибор справа
compare-choose = Выберите файл или прибор.
compare-in-device = В приборе
compare-saved = Сохранённые
compare-own = индивидуально для экземпляра
compare-load = Загрузить левые значения в прибор…
file-editor-title = Файл настроек { $name }
file-editor-save = Сохранить
file-editor-save-as = Сохранить как…
file-editor-close = Закрыть файл?
file-editor-unsaved = Изменения в файле настроек не сохранены.
