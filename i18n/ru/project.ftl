project-unknown-model = нет профиля «{ $id }». Скопируйте его файл в папку profiles каталога данных.
